AC_PREREQ([2.69])
AC_INIT([fsnc], [0.1.0])
AC_CONFIG_SRCDIR([grammar/parser.y])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects -Wall])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_USE_SYSTEM_EXTENSIONS
AC_PROG_AWK
AC_PROG_RANLIB
AM_PROG_AR

# A tarball carries the scanner and the parser, so only a git checkout needs these two.
AC_CHECK_PROGS([LEX], [flex], [false])
AC_CHECK_PROGS([YACC], [bison], [false])
AS_IF([test "$LEX" = false && test ! -f "$srcdir/grammar/scanner.c"],
      [AC_MSG_ERROR([flex is needed to build from a git checkout])])
AS_IF([test "$YACC" != false],
      [bison_version=`$YACC --version 2>/dev/null | sed -n '1s/.* //p'`
       AS_VERSION_COMPARE([${bison_version:-0}], [3.6], [YACC=false])])
AS_IF([test "$YACC" = false && test ! -f "$srcdir/grammar/parser.c"],
      [AC_MSG_ERROR([bison 3.6 or later is needed to build from a git checkout${bison_version:+, and this is $bison_version}])])

# FLINT 3 holds Arb and Calcium; FLINT 2.9 has them apart.
AC_ARG_WITH([flint], [AS_HELP_STRING([--with-flint=PREFIX], [where FLINT is installed])])
flint_libdir=
AS_CASE([$with_flint],
  [yes|no|""], [AS_IF([pkg-config --exists 'flint >= 3' 2>/dev/null],
                      [CPPFLAGS="$CPPFLAGS `pkg-config --cflags flint | sed 's/-I/-isystem /g'`"
                       flint_libdir=`pkg-config --libs-only-L flint | sed 's/^ *-L//; s/ .*//'`])],
  [CPPFLAGS="$CPPFLAGS -isystem $with_flint/include"
   for folder in "$with_flint"/lib/*-linux-* "$with_flint/lib" "$with_flint/lib64"; do
     for file in "$folder"/libflint.*; do test ! -f "$file" || flint_libdir=$folder; done
   done
   AS_IF([test -z "$flint_libdir"], [AC_MSG_ERROR([there is no libflint in $with_flint/lib or $with_flint/lib64])])])
AS_IF([test -n "$flint_libdir"], [LDFLAGS="$LDFLAGS -L$flint_libdir -Wl,-rpath,$flint_libdir"])
m4_define([flint_advice], [[install FLINT 3, or FLINT 2.9 with Arb and Calcium:
  Debian, Ubuntu: libflint-dev (before FLINT 3, also libflint-arb-dev and libcalcium-dev)
  Fedora: flint-devel; Arch, Homebrew: flint; conda-forge: libflint
or give --with-flint=PREFIX (for pip, in FSNC_CONFIGURE)]])
AC_CHECK_HEADER([flint/flint.h], [], [AC_MSG_ERROR([FLINT was not found: flint_advice])])
AC_DEFUN([FSNC_IF_FLINT], [AC_COMPILE_IFELSE([AC_LANG_SOURCE([[
#include <flint/flint.h>
#if __FLINT_RELEASE < $1
#error too old
#endif
]])], [$2], [$3])])
AC_MSG_CHECKING([which FLINT this is])
FSNC_IF_FLINT([30000], [flint_series=3], [FSNC_IF_FLINT([20900], [flint_series=2.9], [flint_series=older])])
AC_MSG_RESULT([$flint_series])
LIBS="-lflint -lmpfr -lgmp -lm $LIBS"
AS_IF([test $flint_series = older], [AC_MSG_ERROR([this FLINT is too old: flint_advice])])
AC_MSG_CHECKING([whether its library links])
AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <flint/flint.h>]], [[flint_cleanup();]])], [AC_MSG_RESULT([yes])],
  [AC_MSG_RESULT([no])
   AC_MSG_ERROR([FLINT's headers were found, but -lflint -lmpfr -lgmp do not link; config.log has the linker's message])])
AC_MSG_CHECKING([whether that library is of the same version])
AC_RUN_IFELSE([AC_LANG_PROGRAM([[#include <flint/flint.h>
#include <string.h>]], [[return strcmp(flint_version, FLINT_VERSION) != 0;]])], [is_same=yes], [is_same=no],
  [is_same="not known when cross-compiling"])
AC_MSG_RESULT([$is_same])
AS_IF([test "$is_same" = no], [AC_MSG_ERROR([the headers are those of FLINT $flint_series, but the library that is loaded
is another, or cannot be loaded; give --with-flint=PREFIX, or -L and -Wl,-rpath in LDFLAGS])])
AS_IF([test $flint_series = 2.9],
  [AC_SEARCH_LIBS([arb_log], [flint-arb arb], [], [AC_MSG_ERROR([Arb was not found: flint_advice])])
   AC_SEARCH_LIBS([fmpz_mpoly_q_add], [calcium], [], [AC_MSG_ERROR([Calcium was not found: flint_advice])])])

# Only the tests and the benchmark use Python.
AC_ARG_VAR([PYTHON], [a Python 3 with NumPy, SymPy and mpmath, for the tests])
AC_CACHE_CHECK([for a Python that can run the tests], [ac_cv_path_PYTHON],
  [AC_PATH_PROGS_FEATURE_CHECK([PYTHON], [python3],
    [$ac_path_PYTHON -c 'import numpy, sympy, mpmath' 2>/dev/null && ac_cv_path_PYTHON=$ac_path_PYTHON ac_path_PYTHON_found=:],
    [ac_cv_path_PYTHON=python3])])
PYTHON=$ac_cv_path_PYTHON

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
