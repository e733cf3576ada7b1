/* Closed integrals as expressions: a fraction, logarithms and arctangents, less their value at any origin.
   All logarithms but one are of a ratio to the factor of one chosen pole. Far out such a ratio tends to 1,
   and the weight of the remaining logarithm is often zero, which saves a call. */
#ifndef FSNC_FORMULAS_INTEGRALS_H
#define FSNC_FORMULAS_INTEGRALS_H
#include "formulas/bounded.h"

/* Writes powers of y in the basis 1, u, where u is the number that the generated code calls y. */
typedef struct {
    int count;
    fmpq *parts[2]; /* y^j = parts[0][j] + parts[1][j] u */
} y_basis;

/* out = the coefficient of 1 (part 0) or of u (part 1) in x. */
void take_part(frac *out, const frac *x, const y_basis *basis, int part, const field *f);

/* That part of an integral. Clears `*vanishes` unless it tends to zero at infinity. */
bounded bounded_integral(workshop *w, const integral *x, const y_basis *basis, int part, bool *vanishes);

#endif
