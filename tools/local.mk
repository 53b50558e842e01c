bin_PROGRAMS = bsprun bspgraph bspserial

# Plugins call the functions that bsprun.h marks as public; all others are hidden.
bsprun_SOURCES = tools/bsprun.c
bsprun_LDFLAGS = -export-dynamic
bspgraph_SOURCES = tools/bspgraph.c
bspserial_SOURCES = tools/bspserial.c tools/serial/serial.h tools/serial/serial.c tools/serial/ldd.c \
	tools/serial/pagerank.c tools/serial/search.c tools/serial/triangles.c
bspserial_LDFLAGS = -export-dynamic
