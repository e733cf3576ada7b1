AC_INIT([example], [1])
AM_INIT_AUTOMAKE([foreign -Wno-portability])
AC_PROG_CC
m4_ifndef([FSNC_PROG], [m4_fatal([fsnc.m4 was not found; run ACLOCAL_PATH=PREFIX/share/aclocal autoreconf -i])])
FSNC_PROG
AC_CONFIG_FILES([Makefile])
AC_OUTPUT
