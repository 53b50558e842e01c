check_PROGRAMS = test/unit test/replay
test_unit_SOURCES = test/unit.c
test_replay_SOURCES = test/fuzz/replay.c test/fuzz/targets.c test/fuzz/targets.h

EXTRA_PROGRAMS = test/fuzzer
test_fuzzer_SOURCES = test/fuzz/fuzzer.c test/fuzz/targets.c
test_fuzzer_LDFLAGS = -Xcompiler -fsanitize=fuzzer

EXTRA_DIST += test/cases test/exports.txt test/frozen test/fuzz/inputs test/fuzz/run test/fuzz/seeds.py test/plugins \
	test/conftest.py test/graphs.py test/harness.py test/hosts.py test/soak.py test/test_api.py \
	test/test_checkpoints.py test/test_formats.py test/test_jobs.py test/test_programs.py test/test_ranks.py \
	test/test_corners.py test/test_includes.py test/test_random_programs.py test/test_cliffs.py \
	test/test_primitives.py
EXTRA_DIST += test/test_mpi_settings.py test/namespaces.py test/test_containers.py test/test_launchers.py \
	test/test_cgroups.py test/test_syncing.py test/test_prepared.py test/test_partitions.py test/test_tables.py
EXTRA_DIST += test/test_pipes.py test/test_steps.py test/test_one_line.py test/test_inputs.py test/test_vectors.py \
	test/test_levels.py test/test_analytics.py test/test_leiden.py test/test_groups.py
EXTRA_DIST += test/parquet_files.py test/test_parquet.py test/test_parquet_damage.py test/test_parquet_peers.py
EXTRA_DIST += test/test_python_graphs.py test/test_python_runs.py test/test_install.py test/manual.py \
	test/test_manual.py

# `make check ONLY=words` runs the tests that pytest's -k chooses by them.
check-local: $(check_PROGRAMS)
	@test -n "$(TEST_PYTHON)" || { echo "The tests need Python packages; see what configure said." >&2; exit 1; }
	@workers=$$($(TEST_PYTHON) -c 'import xdist; print("-n2")' 2>/dev/null); \
	BSPRUN_BUILD="$(abs_builddir)" BSPRUN_MPIRUN="$(MPIRUN)" PYTHONPATH="$(abs_srcdir)/python" \
		$(TEST_PYTHON) -B -m pytest -q -rfEs -p no:cacheprovider $$workers -k "$(ONLY)" "$(srcdir)/test"
