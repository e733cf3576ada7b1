/* The approximants of a model's simple modes as one expression graph: each omega_n, its integral, and each
   p_j with its derivative. Every term is a + b y with real a and b, for one constant y that fixes the
   mode. Usually parity leaves only b in the odd powers of k, and only a in the even ones. */
#ifndef FSNC_FORMULAS_APPROXIMANTS_H
#define FSNC_FORMULAS_APPROXIMANTS_H
#include "formulas/bounded.h"

/* One part of one term. Column 0 is the exponent, and the components follow. */
typedef struct {
    int order, column, part;
    bounded expression;
} formula;

/* Formulas that serve several modes, which differ in y. */
typedef struct {
    formula *lists[2]; /* the terms and their derivatives, each by order */
    int counts[2];
    double y[2];        /* if it has no parameters */
    bounded y_squared;  /* otherwise; its value is NO_VERTEX if it has none */
    bool has_conjugate; /* the second mode has conj(y), and not -y */
    double turns[2];    /* Im omega_0 / 2 pi as a double-double, if that is a plain number */
} formula_set;

/* A polynomial in the parameters, and the status that open gives if it vanishes. */
typedef struct {
    bounded expression;
    int status;
} parameter_guard;

typedef struct {
    workshop shop;
    formula_set *sets;
    parameter_guard *guards;
    int set_count, guard_count;
    int deepest, lift; /* terms run from k^lift to k^-deepest; lift is even */
    bool mixed_parity;
    bool has_moving_frequency; /* a constant omega_0 holds a parameter */
    int first_cancelling[2];   /* the first order at which a p_j, or a derivative, has a size */
    double reach[2];           /* within which nothing underflows */

    /* For the quadrature that replaces closed integrals where they cancel: */
    int first_anchored; /* from this order on they are zero at the anchor; past `deepest` if there is none */
    int anchor_side;    /* without an origin: the sign of the infinite anchor, or 0 for that of the point */
    double (*poles)[2];
    int pole_count, degree; /* the highest of any omega_n's numerator or denominator */
} formulas;

#endif
