bin_PROGRAMS = example
example_SOURCES = main.c
nodist_example_SOURCES = decay.c decay.h

AM_FSNCFLAGS = --order 6
BUILT_SOURCES = decay.h
CLEANFILES = decay.c decay.h
EXTRA_DIST = decay.fsn

@FSNC_RULES@
