/* An open model: its description with the parameters put in, and its tables. Read-only once built. */
#ifndef FSNC_INSTANCE_H
#define FSNC_INSTANCE_H
#include "local.h"
#include "runtime/arithmetic/lanes.h"

/* Every tabulated function is a polynomial with this many coefficients on each panel. */
enum { NODES = 20 };

/* solve uses no deeper terms than this: they would not widen its range. */
enum { SOLVE_DEPTH = 20 };

/* An entry of the description that is not zero for these parameters. */
typedef struct {
    int row, column, derivative, k_power;
    int count, cleared_count;
    const factor *factors;
    factor *cleared; /* times the common denominator of its equation */
} coefficient;

/* Which terms of a branch's series are real: all, the even powers of k (the others are imaginary), or none.
 */
enum { TERMS_REAL, TERMS_ALTERNATE, TERMS_COMPLEX };

/* The modes of one eigenvalue mu. Without a term linear in k, changing the sign of k gives the opposite
   frequency, so one branch serves both; otherwise each sign has its own. */
typedef struct {
    cx eigenvalue; /* at the reference point */
    int multiplicity, is_zero;
    int source;             /* the route's own index for it */
    int pivot;              /* the normalised unknown, or -1 */
    int complex_gauge;      /* it is normalised by a complex combination of unknowns */
    int misnormalised;      /* the spec's `normalize` fails, so only solve may use it */
    double vanishing_point; /* where it fails */

    int sign, terms;
    int width; /* columns of the prefactor: the size of the reduced state */
    int series_count;
    int steady;        /* omega_0 is constant */
    wide_cx frequency; /* and is this, with the imaginary part in turns */
} branch;

typedef struct {
    int branch, sign, column; /* `sign` multiplies k */
} mode_address;

/* The real or the imaginary parts of the terms 1/k^first, 1/k^(first + 2), ... of one series. Four
   terms share a group of NODES vectors, their coefficients of x^j. A flat group has one vector. */
typedef struct {
    vec *groups;
    double *base; /* of the exponent: its value at the panel's pivot */
    short first, count;
    char part, flat;
} run;

/* One branch on one panel. Its series are in 1/(k sigma), which keeps their terms near 1. The exponent
   is base + (tau - pivot) * polynomial, with the base of its leading term held in `lead`. */
typedef struct {
    double sigma;
    cx frequency;       /* omega_0 at the centre */
    double phase_noise; /* the relative error of omega_0 */
    wide_cx lead;       /* imaginary part in turns */
    run *runs;
    double *transfer; /* see transfer.h; may be NULL */
    int *first_run;   /* by series */
    double
        *trust; /* two polynomials in 1/(k sigma): the relative errors of the unknowns and of the outputs */
} piece;

typedef struct {
    double lo, hi, centre, half, pivot;
    piece *pieces;
} panel;

/* A term of an exponent at an anchor: 2^exponent * value. */
typedef struct {
    wide_cx value;
    int exponent, known;
} anchor;

enum { ANCHORS = 3 };

typedef struct {
    const description *spec;
    arena memory;
    polynomial *polynomials;
    int *roots; /* as in the description, less the poles of entries that are zero */
    int coefficient_count, first_output;
    coefficient *coefficients;
    int equation_degree; /* of any cleared coefficient */
    int product_degree;  /* of those, and of any numerator or denominator */
    int has_linear_term;

    int uses_closed_forms;
    int branch_count;
    branch *branches;
    mode_address modes[2 * MAX_UNKNOWNS];
    anchor *anchors; /* by branch, order and place; NULL without closed forms */
    int panel_count;
    panel *panels;
    double *edges;

    double fault_point; /* where a status of open arose */
} instance;

INLINE int is_reduced(const branch *b) { return b->is_zero || b->multiplicity > 1; }

/* Whether the terms in 1/k^power can have a real (0) or an imaginary (1) part. */
INLINE int has_part(const branch *b, int power, int part)
{
    return b->terms == TERMS_COMPLEX || part == (b->terms == TERMS_ALTERNATE && power % 2);
}

INLINE int value_series(const branch *b, int row, int column)
{
    return SERIES_PREFACTOR + row * b->width + column;
}

INLINE int slope_series(const description *spec, const branch *b, int row, int column)
{
    return value_series(b, spec->size + row, column);
}

INLINE int reduced_series(const description *spec, const branch *b, int row, int column)
{
    return value_series(b, 2 * spec->size + row, column);
}

/* The approximant of this order keeps the powers of 1/k up to the result. */
INLINE int last_power(const description *spec, const branch *b, int series, int order)
{
    return order - (series < SERIES_PREFACTOR || (!b->is_zero && series >= reduced_series(spec, b, 0, 0)));
}

INLINE int in_domain(const description *spec, double tau)
{
    return (tau > spec->domain[0] || (spec->closed[0] && tau == spec->domain[0])) &&
           (tau < spec->domain[1] || (spec->closed[1] && tau == spec->domain[1]));
}

/* The panel that holds tau, or -1. On an edge, the one that lies in the given direction. */
INLINE int find_panel(const instance *model, double tau, int direction)
{
    if (!model->panel_count || !(tau >= model->edges[0] && tau <= model->edges[model->panel_count]))
        return -1;
    int index = 0;
    for (int left = model->panel_count; left > 1; left -= left / 2)
        index += tau >= model->edges[index + left / 2] ? left / 2 : 0;
    if (direction < 0 && tau == model->edges[index])
        return index - 1;
    return direction > 0 && tau == model->edges[model->panel_count] ? -1 : index;
}

#endif
