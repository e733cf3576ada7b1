/* The smooth function that a table stands for: on each segment, a polynomial P in x = (u - centre) / half.
   Where the data span decades, u is a logarithm of the variable, and the function is an exponential of P. */
#ifndef FSNC_TABLE_FIT_H
#define FSNC_TABLE_FIT_H
#include "runtime/arithmetic/switches.h"

#if WITH_TABLES
enum { FIT_TERMS = 12 };

typedef struct {
    double lo, hi;       /* of the variable */
    double centre, half; /* of u; half may be negative */
    double c[FIT_TERMS];
} fit_segment;

typedef struct {
    int count;
    const fit_segment *segments; /* ascending, each beginning where the last ends */
    int variable_sign;           /* u = log(variable_sign * (tau - shift)); if it is zero, u = tau */
    double shift;
    int value_sign; /* the function is value_sign * exp(P); if it is zero, P itself */

    /* How far the rows lie from the fit, relative to the function's local size: typically, and at worst. The
       worst may also be what is in doubt between two rows. */
    double scatter, worst, worst_at;
} table_fit;
#else
typedef struct no_fit table_fit;
#endif

#endif
