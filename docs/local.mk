dist_man_MANS = docs/man/bsprun.1 docs/man/bspgraph.1 docs/man/bspserial.1 docs/man/bspbench.1 docs/man/bspreport.1

# The pages keep their folders, and the programs that they link to come along, so that the links hold in an install.
nobase_dist_doc_DATA = README.md docs/api.md docs/architecture.md docs/checkpoints.md docs/clusters.md \
	docs/development.md docs/formats.md docs/jobs.md docs/parquet.md docs/performance.md docs/programs.md \
	docs/python.md docs/speed.svg docs/steps.md docs/storage.md docs/tables.md docs/tools.md docs/tutorial.md \
	docs/examples/cities.csv docs/examples/flights.csv docs/examples/coarsen.c docs/examples/ktruss.c \
	docs/examples/layers.c docs/examples/matching.c docs/examples/mis.c docs/examples/timetable.c \
	programs/closeness.c programs/hits.c programs/labelprop.c programs/leiden.c programs/msf.c programs/propagate.c \
	programs/triangles.c programs/walks.c
