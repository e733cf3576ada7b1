AC_INIT([example], [1])
AM_INIT_AUTOMAKE([foreign -Wno-portability])
AC_PROG_CC
FSNC_PROG
AC_CONFIG_FILES([Makefile])
AC_OUTPUT
