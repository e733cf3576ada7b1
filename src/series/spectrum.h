/* The eigenvalues of A^-1 B_-2 as exact algebraic functions, and the polynomials whose roots are its
   singular points, turning points and crossings. */
#ifndef FSNC_SERIES_SPECTRUM_H
#define FSNC_SERIES_SPECTRUM_H
#include "series/findings.h"

/* Sets has_spectrum unless the ring's budget runs out, or it has composites. */
void find_spectrum(derivation *d);

/* Divides a polynomial with `degree` + 1 coefficients by x - root, in place: the remainder is left first. */
void divide_by_root(frac *coefficients, int degree, const frac *root, const field *f);

#endif
