/* A family of conjugate eigenvalues, and the terms of its series. */
#ifndef FSNC_SERIES_FAMILY_H
#define FSNC_SERIES_FAMILY_H
#include "algebra/hermite.h"
#include "runtime/model/description.h"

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

void family_sort_terms(eigen_family *f);

/* NULL if it is zero. The terms are sorted. */
const frac *family_term(const eigen_family *f, int series, int power);

#endif
