PYTHON_PACKAGE = python/bsprun/__init__.py python/bsprun/catalog.py python/bsprun/child.py python/bsprun/columns.py \
	python/bsprun/command.py python/bsprun/compiler.py python/bsprun/dataset.py python/bsprun/errors.py \
	python/bsprun/folders.py python/bsprun/frame.py python/bsprun/graphs.py python/bsprun/ids.py python/bsprun/job.py \
	python/bsprun/labels.py python/bsprun/launchers.py python/bsprun/parquet.py python/bsprun/progress.py \
	python/bsprun/running.py python/bsprun/sessions.py python/bsprun/staged.py python/bsprun/vertex_ids.py \
	python/bsprun/watcher.py python/bsprun/py.typed
EXTRA_DIST += $(PYTHON_PACKAGE) python/pyproject.toml

if HAVE_PYTHON
packagedir = $(pythondir)/bsprun
package_DATA = $(PYTHON_PACKAGE)

install-data-hook:
	@test -n "$(DESTDIR)" || $(PYTHON) -c 'import site, sys; \
	    sys.exit(sys.argv[1] not in [*site.getsitepackages(), site.getusersitepackages()])' "$(pythondir)" || \
	    echo "To import bsprun in Python, add $(pythondir) to PYTHONPATH."

# Python would import an empty folder as an empty package.
uninstall-hook:
	rm -rf "$(DESTDIR)$(packagedir)/__pycache__"
	-rmdir "$(DESTDIR)$(packagedir)"
endif
