/* The optional parts of the runtime. The compiler's own copy has them all. In a generated file the tests
   of these switches are resolved, and the parts that the model cannot reach are left out. */
#ifndef FSNC_SWITCHES_H
#define FSNC_SWITCHES_H

#define WITH_ANY_SPEC 1      /* the description comes at run time, and its programs are interpreted */
#define WITH_FUNCTIONS 1     /* the coefficients are not rational */
#define WITH_PIECES 1        /* they can jump, or have a kink */
#define WITH_CHOICES 1       /* and a condition says where, which need not be a double */
#define WITH_BACKGROUND 1    /* a background solves its own equation */
#define WITH_TABLES 1        /* a function is given by a table */
#define WITH_FIRST_ORDER 1   /* an unknown is of first order */
#define WITH_VACUUM 1        /* the spec has `kinetic` */
#define WITH_SERIES 1        /* the system has an FSN series */
#define WITH_SINGULAR_ENDS 1 /* a solution may start on an end where the coefficients have no series */
#define WITH_ADIABATIC 1     /* a rate can be large where the series does not hold */
#define WITH_REGIONS 1       /* a turning point or a crossing can divide the domain */
#define WITH_GUARDS 1        /* parameters can move a pole or a turning point */
#define WITH_POLYNOMIALS 1   /* the description has tabled polynomials */
#define WITH_SERIES_TABLES 1 /* solve or eval reads the series from tables */
#define WITH_FORMULA_JUMP 0  /* solve reads it from formulas, which only generated files have */
#define WITH_SHORT_FILE 0    /* the file is that of --formulas, with no solver */
#define WITH_CLOSED_FORMS 1  /* the exact route */
#define WITH_ALGEBRAIC 1     /* some closed forms hold a root of a polynomial of degree 2 or more */
#define WITH_RECURSION 1     /* the recursion route */
#define WITH_REDUCED 1       /* an eigenvalue can be repeated, or zero */
#define WITH_CELLS 1         /* transfer matrices of the whole system can be tabled */
#define WITH_COUPLING 1      /* there are several unknowns */
#define WITH_BLOCKS 1        /* the Taylor method meets more than one real equation */
#define WITH_OUTPUTS 1       /* something must be derived from the state: an output, or a slope */
#define WITH_TABLED_EVAL 1   /* eval reads the tables */
#define WITH_VARYING_FREQUENCY 1

#endif
