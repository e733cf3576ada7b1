/* All that the compiler works out about a model: its faults, its route, and on the exact route its series. */
#ifndef FSNC_SERIES_DERIVATION_H
#define FSNC_SERIES_DERIVATION_H
#include "algebra/hermite.h"
#include "algebra/matrix.h"
#include "runtime/description.h"

typedef enum { ROUTE_AUTO, ROUTE_EXACT, ROUTE_RECURSION } route;

/* The coefficient of 1/k^power in a series; see SERIES_RATE and its neighbours for their numbering. */
typedef struct {
    int series, power;
    frac value;
} series_term;

/* The roots of one irreducible factor of det(mu - A^-1 B_-2). One derivation serves them all. */
typedef struct {
    int degree, multiplicity;
    bool is_zero;
    field numbers;
    frac ratio, frequency, eigenvalue; /* omega_0 = ratio * y, and mu = -omega_0^2 */
    frac gap_inverse;                  /* 1 / (the product of its distances from the other eigenvalues) */
    int *rows;                         /* the unknowns on which p_0 is the identity */
    series_term *terms;
    int term_count;
    integral *integrals; /* of omega_0, omega_1, ... */
    int integral_count;
} eigen_family;

typedef struct {
    const spec_model *model;
    int depth, lift, distinct, zeros; /* as in the runtime's description */
    ring base;
    field rationals;
    frac *entries; /* the model's, in factors */

    /* If the spectrum was within budget: */
    bool has_spectrum;
    matrix matrices[MATRIX_KINDS]; /* each times A^-1 */
    frac *minimal;                 /* the minimal polynomial of A^-1 B_-2 */
    int minimal_degree;
    eigen_family *families;
    int family_count;

    bool is_exact;
    long size, size_budget; /* in terms */
    text reason;            /* for the route */
} derivation;

/* Code needs a deeper series than is shown, and needs closed integrals only without an origin. */
typedef enum { FOR_CODE, FOR_CODE_AND_DISPLAY, FOR_DISPLAY } purpose;

/* Reports any fault, and then returns false. Call derivation_clear whatever the result. */
bool derive(derivation *d, const spec_model *m, route wanted, purpose use);
void derivation_clear(derivation *d);

static inline bool family_is_reduced(const eigen_family *f) { return f->is_zero || f->multiplicity > 1; }
static inline int family_width(const eigen_family *f)
{
    return f->is_zero ? 2 * f->multiplicity : f->multiplicity;
}

/* The rows of a prefactor are followed by those of its derivative, then by those of the reduced system. */
static inline int family_series(const eigen_family *f, int row, int column)
{
    return SERIES_PREFACTOR + row * family_width(f) + column;
}

/* NULL if it is zero. */
const frac *family_term(const eigen_family *f, int series, int power);

#endif
