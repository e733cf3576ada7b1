/* All the roots of a polynomial. Every order of a series, and every end of its integrals, asks for the
   same ones, so they are remembered. */
#ifndef FSNC_ALGEBRA_COMPLEX_ROOTS_H
#define FSNC_ALGEBRA_COMPLEX_ROOTS_H
#include "support/flint.h"

/* The roots of a squarefree poly, to at least this relative precision and in the order of
   arb_fmpz_poly_complex_roots. They last until the next call. */
acb_srcptr complex_roots(const fmpz_poly_t poly, slong precision);

/* Frees all that is remembered. */
void complex_roots_forget(void);

#endif
