ACLOCAL_AMFLAGS = -I .build-aux

AM_CPPFLAGS = -D_GNU_SOURCE -I$(srcdir)/include -I$(srcdir)/runtime -I$(srcdir)/tools \
	$(MPI_CFLAGS) $(SCOTCH_CFLAGS) $(JANSSON_CFLAGS) $(ARCHIVE_CFLAGS) $(ZLIB_CFLAGS) $(LZMA_CFLAGS) $(ZSTD_CFLAGS) \
	$(LZ4_CFLAGS) $(BROTLI_CFLAGS) $(UTF8PROC_CFLAGS) \
	-DINSTALLED_BIN='"$(bindir)"' -DINSTALLED_INCLUDE='"$(includedir)"' -DINSTALLED_PROGRAMS='"$(pkglibdir)"' \
	-DMPIRUN='"$(MPIRUN)"'

# Without fused multiply-adds, reals round alike on every processor.
AM_CFLAGS = -std=gnu11 -ffp-contract=off -fvisibility=hidden $(OPENMP_CFLAGS) $(WARNINGS)
LDADD = libruntime.a $(SCOTCH_LIBS) $(MPI_LIBS) $(METIS_LIBS) $(JANSSON_LIBS) $(ARCHIVE_LIBS) $(ZLIB_LIBS) \
	$(BZIP2_LIBS) $(LZMA_LIBS) $(ZSTD_LIBS) $(LZ4_LIBS) $(BROTLI_LIBS) $(SNAPPY_LIBS) $(UTF8PROC_LIBS) -lm

ARFLAGS = cr

include_HEADERS = include/bsprun.h
pkgconfig_DATA = bsprun.pc
EXTRA_DIST = .clang-format .clang-tidy .flake8
CLEANFILES =

include runtime/local.mk
include programs/local.mk
include python/local.mk
include tools/local.mk
include conf/local.mk
include docs/local.mk
include test/local.mk
