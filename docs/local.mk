dist_man_MANS = docs/man/bsprun.1 docs/man/bspgraph.1 docs/man/bspserial.1 docs/man/bspbench.1 docs/man/bspreport.1

dist_doc_DATA = README.md docs/api.md docs/architecture.md docs/checkpoints.md docs/clusters.md docs/development.md \
	docs/formats.md docs/jobs.md docs/parquet.md docs/performance.md docs/programs.md docs/steps.md docs/tables.md docs/tools.md \
	docs/tutorial.md

examplesdir = $(docdir)/examples
dist_examples_DATA = docs/examples/ktruss.c docs/examples/matching.c docs/examples/mis.c \
	docs/examples/coarsen.c docs/examples/layers.c docs/examples/timetable.c
