/* Exact rational functions as expressions that are accurate in doubles. A fraction is written in factors,
   as `fsnc show` writes it, each in a form that cannot cancel if it has one. Where parts of opposite sign
   remain, a second expression gives the sum of their absolute values: the size, which bounds the error. */
#ifndef FSNC_FORMULAS_BOUNDED_H
#define FSNC_FORMULAS_BOUNDED_H
#include "algebra/hermite.h"
#include "graph/graph.h"

/* Vertices. The size is NO_VERTEX if nothing cancels. */
typedef struct {
    int value, size;
} bounded;

/* A polynomial `let`: scale * (the product of powers of known factors). */
typedef struct {
    const char *name;
    frac factors;
    fmpq_mpoly_t expanded;
    bool is_variable; /* positive and not linear, so that polynomials are shorter in its powers */
} named_product;

/* The graph's inputs are numbered like the ring's variables. */
typedef struct {
    graph expressions;
    const spec_model *model;
    const field *rationals;
    fmpq_t centre; /* polynomials are in powers of the variable less this */
    int side;      /* the sign of that difference, or 0 if it changes in the domain */
    named_product *abbreviations;
    int abbreviation_count;
    bool folds_constants; /* into a polynomial: this saves a multiplication, but reads less well */
} workshop;

void workshop_init(workshop *w, const spec_model *m, const field *rationals);
void workshop_clear(workshop *w);

/* These are free of y. */
bounded bounded_polynomial(workshop *w, const fmpq_mpoly_t poly);
bounded bounded_fraction(workshop *w, const frac *fraction);

bounded bounded_add(workshop *w, bounded a, bounded b);
bounded bounded_multiply(workshop *w, bounded a, bounded b);

/* Of the numerator (sign 1) or the denominator (sign -1). */
slong degree_in_variable(const frac *x, int sign, const ring *r);

/* variable - root, to full relative accuracy even beside the root. */
int distance_from(workshop *w, int variable, const fmpq_t root);

/* tau - re for a real root, and (tau - re)^2 + im^2 for a pair. */
int root_factor(workshop *w, const root_term *root);

/* The bits to which irrational constants are worked out. */
enum { CONSTANT_BITS = 512 };

/* The simplest rational that agrees with x to half those bits: x itself, if it is a plain rational. */
void simplest_rational(fmpq_t out, const arb_t x);

#endif
