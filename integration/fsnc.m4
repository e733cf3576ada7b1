# serial 1
#
# FSNC_PROG
# ---------
# Finds fsnc and the math library. When cross-compiling, give configure FSNC=path.
#
# @FSNC_RULES@ in a Makefile.am or Makefile.in then makes NAME.c and NAME.h from NAME.fsn, with
# $(AM_FSNCFLAGS) and $(FSNCFLAGS). It is one GNU make rule with two targets, so that make -j runs it once.
m4_pattern_allow([^AM_FSNCFLAGS$])
AC_DEFUN([FSNC_PROG], [
AC_ARG_VAR([FSNC], [the fsnc that runs on the build machine])
AC_ARG_VAR([FSNCFLAGS], [options for fsnc])
AC_PATH_PROG([FSNC], [fsnc])
AS_IF([test -z "$FSNC"], [AC_MSG_ERROR([fsnc was not found; put it on the PATH, or give FSNC=path])])
LIBS="$LIBS -lm"
FSNC_RULES='%.c %.h: %.fsn $(FSNC)
	@mkdir -p $(@D)
	$(FSNC) $(AM_FSNCFLAGS) $(FSNCFLAGS) $< -o $[]*.c'
AC_SUBST([FSNC_RULES])
m4_ifdef([AM_SUBST_NOTMAKE], [AM_SUBST_NOTMAKE([FSNC_RULES])])
])
