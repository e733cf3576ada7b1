/* Sets up a field, and inverts its elements. */
#ifndef FSNC_ALGEBRA_EXTENSION_H
#define FSNC_ALGEBRA_EXTENSION_H
#include "algebra/frac.h"

void field_init(field *f, ring *base);
void field_clear(field *f);

/* Adjoins a root y of a polynomial that is monic in y^2. */
void field_adjoin(field *f, const fmpq_mpoly_t modulus);

bool field_is_constant(const field *f);

/* x is not zero, and holds only even powers of y. The factors of its norm join the ring, with these
   ROOT_ flags. */
void frac_invert(frac *out, const frac *x, int roots, const field *f);

#endif
