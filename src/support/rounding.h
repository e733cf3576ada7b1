/* Between exact rationals and doubles. */
#ifndef FSNC_SUPPORT_ROUNDING_H
#define FSNC_SUPPORT_ROUNDING_H
#include "support/flint.h"
#include "support/text.h"
#include <stdbool.h>

/* The double nearest to x, and the one nearest to what is left. `rest` may be NULL. */
double nearest_double(const fmpq_t x, double *rest);

/* The same for x / 2^shift. */
double nearest_scaled(const fmpq_t x, slong shift, double *rest);

/* Whether x is zero or lies between 1e-290 and 1e290 in size. */
bool fits_double(const fmpq_t x);

void rational_from_double(fmpq_t out, double x);

/* To within 1. */
slong rational_log2(const fmpq_t x);

void text_add_integer(text *t, const fmpz_t n);

/* As a spec would give it: an integer, a decimal if that is exact and short, or a fraction. */
void text_add_rational(text *t, const fmpq_t x);

#endif
