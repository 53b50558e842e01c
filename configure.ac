AC_PREREQ([2.69])
AC_INIT([bsprun], [2.0.0])
AC_CONFIG_SRCDIR([include/bsprun.h])
AC_CONFIG_AUX_DIR([.build-aux])
AC_CONFIG_MACRO_DIR([.build-aux])
AM_INIT_AUTOMAKE([1.16 foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

: "${CFLAGS=-O3 -g}"
AC_PROG_CC
: "${AR_FLAGS=cr}"
AM_PROG_AR
LT_INIT([disable-static])

dnl BSPRUN_MISSING(what, Debian's package)
AC_DEFUN([BSPRUN_MISSING], [AC_MSG_ERROR([$1 is missing; on Debian, install the package $2])])

m4_ifndef([PKG_CHECK_MODULES], [m4_fatal([pkg-config is missing; on Debian, install the package pkg-config])])
PKG_PROG_PKG_CONFIG
AS_IF([test -z "$PKG_CONFIG"], [BSPRUN_MISSING([pkg-config], [pkg-config])])
PKG_INSTALLDIR

dnl A cluster's own MPI is the one whose mpicc is on the path. The wrappers of Open MPI, MPICH and its
dnl descendants all show the command that they would run. MPI_CFLAGS and MPI_LIBS take the place of that.
AC_ARG_VAR([MPICC], [the compiler wrapper of Open MPI or MPICH, which is asked for its flags])
AC_ARG_VAR([MPIRUN], [the launcher of that MPI, for the Python package and the tests])
AC_CHECK_PROGS([MPICC], [mpicc])
AS_IF([test -n "$MPICC" && test -z "$MPI_CFLAGS$MPI_LIBS"], [
  bsprun_command=$($MPICC -show 2>/dev/null) ||
    AC_MSG_ERROR([$MPICC -show failed; name a wrapper in MPICC, or set MPI_CFLAGS and MPI_LIBS])
  MPI_CFLAGS=" " bsprun_before=
  for bsprun_word in $(echo "$bsprun_command" | tr -d '"'); do
    AS_CASE([$bsprun_before:$bsprun_word],
            [-Xlinker:*], [MPI_LIBS="$MPI_LIBS -Wl,$bsprun_word"],
            [*:-I* | *:-D*], [MPI_CFLAGS="$MPI_CFLAGS $bsprun_word"],
            [*:-L* | *:-l* | *:-Wl,* | *:-pthread], [MPI_LIBS="$MPI_LIBS $bsprun_word"])
    bsprun_before=$bsprun_word
  done
])
PKG_CHECK_MODULES([MPI], [ompi-c], [], [BSPRUN_MISSING([MPI], [libopenmpi-dev])])
MPI_CFLAGS=$(echo " $MPI_CFLAGS " | sed 's| -I/usr/include | |g; s/ -I/ -isystem /g')
: "${MPIRUN:=$(echo "${MPICC:-mpicc}" | sed 's|mpicc\(@<:@^/@:>@*\)$|mpirun\1|')}"

dnl A library that calls MPI must have been built with the same one, so bsprun_mpi says which this is.
bsprun_cppflags=$CPPFLAGS bsprun_libs=$LIBS
CPPFLAGS="$CPPFLAGS $MPI_CFLAGS" LIBS="$MPI_LIBS $LIBS"
AC_CHECK_HEADER([mpi.h], [], [BSPRUN_MISSING([MPI], [libopenmpi-dev or libmpich-dev])])
AC_CHECK_FUNC([MPI_Init_thread], [], [BSPRUN_MISSING([MPI], [libopenmpi-dev or libmpich-dev])])
AC_CHECK_DECL([OPEN_MPI], [bsprun_mpi=openmpi], [bsprun_mpi=mpich], [#include <mpi.h>])
CPPFLAGS=$bsprun_cppflags LIBS=$bsprun_libs
AC_MSG_NOTICE([building with $bsprun_mpi: $MPI_LIBS])

AC_OPENMP
AS_IF([test -z "$OPENMP_CFLAGS"], [BSPRUN_MISSING([OpenMP], [gcc, or libomp-dev for clang])])
AC_CHECK_HEADER([metis.h], [], [BSPRUN_MISSING([METIS], [libmetis-dev])])
AC_CHECK_LIB([metis], [METIS_PartGraphKway], [AC_SUBST([METIS_LIBS], [-lmetis])],
             [BSPRUN_MISSING([METIS], [libmetis-dev])], [-lm])

dnl PT-Scotch calls MPI, and Debian's is built with Open MPI. With another MPI it must be asked for.
AC_ARG_WITH([scotch], [AS_HELP_STRING([--with-scotch], [insist on PT-Scotch 7; --without-scotch leaves it out])], [],
            [AS_IF([test "$bsprun_mpi" = openmpi], [with_scotch=check], [with_scotch=no])])
AC_ARG_VAR([SCOTCH_CFLAGS], [compiler flags for PT-Scotch])
AC_ARG_VAR([SCOTCH_LIBS], [linker flags for PT-Scotch])
bsprun_scotch=no
AS_IF([test "$with_scotch" != no], [
  : "${SCOTCH_CFLAGS=-isystem /usr/include/scotch}" "${SCOTCH_LIBS=-lptscotch -lscotch -lptscotcherr}"
  CPPFLAGS="$CPPFLAGS $MPI_CFLAGS $SCOTCH_CFLAGS" LIBS="$SCOTCH_LIBS $MPI_LIBS $LIBS"
  AC_MSG_CHECKING([for PT-Scotch 7])
  AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <stdio.h>
#include <stdint.h>
#include <mpi.h>
#include <ptscotch.h>]], [[return SCOTCH_contextBindDgraph(0, 0, 0);]])], [bsprun_scotch=yes])
  AC_MSG_RESULT([$bsprun_scotch])
  CPPFLAGS=$bsprun_cppflags LIBS=$bsprun_libs
])
AS_CASE([$bsprun_scotch:$with_scotch],
        [yes:*], [AC_DEFINE([HAVE_SCOTCH], [1], [PT-Scotch is there.])],
        [no:yes], [BSPRUN_MISSING([PT-Scotch 7], [libptscotch-dev])],
        [no:check], [AC_MSG_WARN([going without the scotch partitioner; on Debian, install libptscotch-dev])])
AS_IF([test "$bsprun_scotch" = no], [SCOTCH_CFLAGS= SCOTCH_LIBS=])

PKG_CHECK_MODULES([JANSSON], [jansson >= 2.11], [], [BSPRUN_MISSING([Jansson], [libjansson-dev])])
PKG_CHECK_MODULES([ARCHIVE], [libarchive >= 3.3.3], [], [BSPRUN_MISSING([libarchive], [libarchive-dev])])
PKG_CHECK_MODULES([ZLIB], [zlib], [], [BSPRUN_MISSING([zlib], [zlib1g-dev])])
PKG_CHECK_MODULES([LZMA], [liblzma], [], [BSPRUN_MISSING([liblzma], [liblzma-dev])])
PKG_CHECK_MODULES([ZSTD], [libzstd >= 1.4], [], [BSPRUN_MISSING([libzstd], [libzstd-dev])])
PKG_CHECK_MODULES([LZ4], [liblz4], [], [BSPRUN_MISSING([liblz4], [liblz4-dev])])
PKG_CHECK_MODULES([BROTLI], [libbrotlidec], [], [BSPRUN_MISSING([Brotli], [libbrotli-dev])])
AC_CHECK_LIB([snappy], [snappy_uncompress], [AC_SUBST([SNAPPY_LIBS], [-lsnappy])],
             [BSPRUN_MISSING([Snappy], [libsnappy-dev])])
PKG_CHECK_MODULES([UTF8PROC], [libutf8proc], [], [BSPRUN_MISSING([utf8proc], [libutf8proc-dev])])
AC_CHECK_LIB([bz2], [BZ2_bzDecompress], [AC_SUBST([BZIP2_LIBS], [-lbz2])], [BSPRUN_MISSING([libbz2], [libbz2-dev])])
AC_CHECK_DECL([XXH3_64bits], [], [BSPRUN_MISSING([xxHash 0.8], [libxxhash-dev])], [#include <xxhash.h>])
AC_SEARCH_LIBS([dlopen], [dl])

dnl BSPRUN_PYTHON(variable, modules, what goes without, Debian's packages)
AC_DEFUN([BSPRUN_PYTHON], [
  AC_ARG_VAR([$1], [a Python 3 that has $2])
  AC_MSG_CHECKING([for a Python with $2])
  for bsprun_python in "$$1" /usr/bin/python3 python3 ""; do
    "$bsprun_python" -c 'import sys, $2; sys.exit(sys.version_info < (3, 9))' >/dev/null 2>&1 && break
  done
  $1=$(command -v "$bsprun_python")
  AC_MSG_RESULT([${$1:-none}])
  AS_IF([test -z "$$1"], [AC_MSG_WARN([going without $3; on Debian, install $4])])
  AM_CONDITIONAL([HAVE_$1], [test -n "$$1"])
])
BSPRUN_PYTHON([PYTHON], [json], [bspbench and the Python package], [python3])
BSPRUN_PYTHON([PLOT_PYTHON], [matplotlib], [bspreport], [python3-matplotlib])
BSPRUN_PYTHON([TEST_PYTHON], [pytest, pandas, scipy, igraph, networkx, jsonschema, snappy, lz4, zstandard, brotli],
              [make check], [python3-{pytest,pandas,scipy,igraph,networkx,jsonschema,snappy,lz4,zstandard,brotli}])

dnl The package goes where that Python already looks below the prefix, or else to the usual place.
AC_ARG_WITH([pythondir], [AS_HELP_STRING([--with-pythondir=DIR], [install the Python package in DIR])],
            [pythondir=$withval], [pythondir=])
AS_CASE([$pythondir], [yes | no], [AC_MSG_ERROR([--with-pythondir needs a folder])])
AS_IF([test -n "$PYTHON" && test -z "$pythondir"], [
  AS_IF([test "$prefix" = NONE], [bsprun_prefix=$ac_default_prefix], [bsprun_prefix=$prefix])
  pythondir='${prefix}'/$("$PYTHON" -c '[
import os.path, site, sys
below = [os.path.relpath(folder, sys.argv[1]) for folder in site.getsitepackages()]
usual = "lib/python%d.%d/site-packages" % sys.version_info[:2]
print(next((folder for folder in below if folder.startswith("lib")), usual))]' "$bsprun_prefix")
])
AC_SUBST([pythondir])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [make warnings errors])])
WARNINGS="-Wall -Wextra -Wshadow -Wconversion -Wstrict-prototypes -Wno-missing-field-initializers"
AS_IF([test "$enable_werror" = yes], [WARNINGS="$WARNINGS -Werror"])
AC_SUBST([WARNINGS])

dnl bsprun --new looks for the header beside an executable that is not installed.
AC_CONFIG_LINKS([include/bsprun.h:include/bsprun.h])
AC_CONFIG_FILES([Makefile bsprun.pc:tools/bsprun.pc.in])
AC_OUTPUT
