/* The real roots of a polynomial, by bisection and Descartes' rule of signs. Arb finds them only with all
   the complex ones, which is slow when those cluster. */
#ifndef FSNC_ALGEBRA_REAL_ROOTS_H
#define FSNC_ALGEBRA_REAL_ROOTS_H
#include "support/flint.h"

/* Sets `roots`, which has room for the degree, in increasing order and to 128 bits, and returns how many
   there are. poly is squarefree, and has no rational root. An end may be NULL; roots between the ends are
   all found, and those outside may be left out. */
slong real_roots(fmpq *roots, const fmpz_poly_t poly, const fmpq *low, const fmpq *high);

#endif
