bin_PROGRAMS = bsprun bspgraph bspserial

# Plugins call the functions that bsprun.h marks as public; all others are hidden. The runtime itself need not
# call them, so the linker must take every object.
FOR_PLUGINS = -export-dynamic -Wl,--whole-archive,libruntime.a,--no-whole-archive
bsprun_SOURCES = tools/bsprun.c
bsprun_LDFLAGS = $(FOR_PLUGINS)
bspgraph_SOURCES = tools/bspgraph.c
bspserial_SOURCES = tools/bspserial.c tools/serial/serial.h tools/serial/serial.c tools/serial/ldd.c \
	tools/serial/pagerank.c tools/serial/search.c tools/serial/triangles.c
bspserial_LDFLAGS = $(FOR_PLUGINS)

bin_SCRIPTS =
if HAVE_PYTHON
bin_SCRIPTS += bspbench
endif
if HAVE_PLOT_PYTHON
bin_SCRIPTS += bspreport
endif
CLEANFILES += bspbench bspreport
EXTRA_DIST += tools/bspbench.py tools/bspreport.py tools/check_includes.py tools/install-packages tools/quickstart \
	tools/bench/__main__.py tools/bench/contenders.py tools/bench/graphs.py tools/bench/matrix.py \
	tools/bench/measures.py tools/bench/peers.py tools/bench/cliffs.py tools/bench/styles.py tools/bench/plugins \
	tools/bench/scaling.py tools/bench/steps.py tools/bench/analytics.py tools/bench/parquet.py \
	tools/bench/chart.py tools/bench/frames.py

bspbench: tools/bspbench.py Makefile
	$(AM_V_GEN)sed '1s|.*|#!$(PYTHON)|; s|[@]VERSION@|$(VERSION)|' $(srcdir)/tools/bspbench.py >$@ && chmod +x $@
bspreport: tools/bspreport.py Makefile
	$(AM_V_GEN)sed '1s|.*|#!$(PLOT_PYTHON)|; s|[@]VERSION@|$(VERSION)|' $(srcdir)/tools/bspreport.py >$@ && chmod +x $@

# docs/performance.md explains the variables.
REPEATS = 3
WORK = bench-work
.PHONY: bench
bench: all
	@test -n "$(PLOT_PYTHON)" || { echo "The benchmark needs Python packages; see what configure said." >&2; exit 1; }
	@PYTHONPATH="$(abs_srcdir)/python$${PYTHONPATH:+:$$PYTHONPATH}" \
	$(PLOT_PYTHON) -B $(srcdir)/tools/bench --build . --work "$(WORK)" --repeats "$(REPEATS)" --only "$(ONLY)" \
		--measures "$(MEASURES)" --gap "$(GAP)" --gbbs "$(GBBS)" --pasgal "$(PASGAL)" --kcore "$(KCORE)" \
		--grape "$(GRAPE)" --gemini "$(GEMINI)" --dblp "$(DBLP)" --road "$(ROAD)" --web "$(WEB)" \
		--earlier "$(EARLIER)" --gve "$(GVE)" --duckdb "$(DUCKDB)" \
		--graphs $(GRAPHS) --small $(SMALL) --planted $(PLANTED)
