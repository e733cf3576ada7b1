/* The FSN series of a model, as tables.

   A branch is the modes of one eigenvalue. A panel is an interval of the domain. A piece is one branch on one
   panel: there every term of every series is a polynomial in x = (tau - centre) / half. */
#ifndef FSNC_TABLES_H
#define FSNC_TABLES_H
#include "runtime/arithmetic/chebyshev.h"
#include "runtime/arithmetic/double_double.h"
#include "runtime/model/instance.h"

/* Which terms of a branch's exponent and unknowns are real: all; the even powers of k, while the others are
   imaginary; or none. */
enum { TERMS_REAL, TERMS_ALTERNATE, TERMS_COMPLEX };

/* A positive eigenvalue mu has one branch, whose conjugates are its other modes. Any other but zero has a
   branch for each sign of omega_0 = +-i sqrt(mu). */
typedef struct {
    cx eigenvalue; /* at the reference point */
    int multiplicity, is_zero;
    int source;             /* the route's own index for it */
    int pivot;              /* the normalised unknown, or -1 */
    int has_complex_normal; /* it is normalised by a complex combination of unknowns */
    int is_misnormalised;   /* the spec's `normalize` fails, so only solve may use it */
    double vanishing_point; /* where it fails */

    int sign, is_paired, terms;
    int width; /* columns of the prefactor: the size of the reduced state */
    int series_count;
    int is_constant; /* omega_0 is so on every panel; known once the tables are complete */
} branch;

typedef struct {
    int branch, is_conjugate, column;
} mode_address;

/* The real or the imaginary parts of the terms 1/k^first, 1/k^(first + 2), ... of one series. Four
   terms share a group of NODES vectors, their coefficients of x^j. A flat group has one vector. */
typedef struct {
    vec *groups;
    double *base; /* of the exponent: its value at the panel's pivot */
    short first, count;
    char part, flat;
} term_run;

/* Its series are in 1/(k sigma), which keeps their terms near 1. The exponent is
   base + (tau - pivot) * polynomial, with the base of its leading term held in `lead`. */
typedef struct {
    double sigma;
    cx frequency;       /* omega_0 at the centre */
    double phase_noise; /* the relative error of omega_0 */
    double splitting; /* the relative error that no refinement removes: the gap between frequencies that count
                         as one, or that of the coefficients */
    int is_constant;  /* omega_0 is a constant, and is left out of the exponent's polynomials */
    wide_cx constant; /* that constant */
    wide turns;       /* its imaginary part, in turns */
    wide_cx lead;     /* imaginary part in turns */
    wide_cx lead_change; /* the integral of omega_0 across the panel */
    term_run *runs;
    int *first_run;   /* by series */
    cx *change;       /* of the exponent across the panel, by power from -1, of which that is the first */
    double *error;    /* see truncation_error.h */
    double motion[3]; /* the size of a reduced system's matrix over the panel, by power */
    struct reflection *reflection; /* NULL unless there is an edge since the reference point */
#if WITH_FUNCTIONS
    double noise[3]; /* of the exponent since the reference point; see coefficient_noise.h */
#endif
    struct tabled_flow *reduced; /* NULL until it is needed */
} piece;

typedef struct panel {
    double lo, hi, centre, half, pivot;
    piece *pieces;
    struct panel *neighbours[2]; /* below and above; NULL until it is built */
    int edge_side;            /* -1 or 1 if its inner end, below or above, is an edge of the coefficients */
    double *output_roundings; /* the errors of the outputs' coefficients; NULL unless they cancel */
    double *output_errors; /* with the rounding of their sums; NULL for closed forms, which cancel exactly */
} panel;

/* Whether its polynomials cover no more than the panel itself, so that its edges are at x = -1 and 1. */
INLINE int ends_are_edges(const panel *p) { return p->hi - p->lo >= 2 * p->half * (1 - 4 * DBL_EPSILON); }

/* A term of an exponent at an anchor: 2^exponent * value. */
typedef struct {
    wide_cx value;
    int exponent, known;
} anchor;

enum { ANCHORS = 3 };

/* An interval on which the eigenvalues keep apart. */
typedef struct region {
    const instance *model;
    arena memory;
    double reference;
    int status;                   /* why it has no series at all */
    double limits[2], ends[2];    /* how far it was to go, and how far its eigenvalues let it */
    int beyond[2];                /* the fault at each end, or zero */
    struct region *neighbours[2]; /* past those faults; NULL until they are needed */
    int branch_count;
    branch *branches;
    mode_address *modes;
    anchor *anchors; /* by branch, order and place; NULL without closed forms */

    /* solve builds the panels that it needs, outward from one of no width at the reference point. */
    panel origin;
    int is_finished[2];
    int lock;
    struct table_builder *builder;

    /* eval needs them all, in order and with their constants. This may be another region, on the other route.
     */
    struct region *complete;
    int complete_status, panel_count;
    panel *panels;
    double *edges;
} region;

INLINE anchor *anchor_of(const region *r, int branch_index, int power, int place)
{
    return &r->anchors[(branch_index * (spec_of(r->model)->depth + 1) + power + 1) * ANCHORS + place];
}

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

/* The panel that holds tau, or -1. On an edge, the one that lies in the given direction. */
INLINE int find_panel(const region *r, double tau, int direction)
{
    if (!r->panel_count || !(tau >= r->edges[0] && tau <= r->edges[r->panel_count]))
        return -1;
    int index = 0, left = r->panel_count;
    for (int quarter; (quarter = left / 4) > 0; left -= 3 * quarter) { /* halves the chain of loads */
        const double *from = r->edges + index;
        index += quarter * ((tau >= from[quarter]) + (tau >= from[2 * quarter]) + (tau >= from[3 * quarter]));
    }
    for (; left > 1; left -= left / 2)
        index += tau >= r->edges[index + left / 2] ? left / 2 : 0;
    if (direction < 0 && tau == r->edges[index])
        return index - 1;
    return direction > 0 && tau == r->edges[r->panel_count] ? -1 : index;
}

#endif
