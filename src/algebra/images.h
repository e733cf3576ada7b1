/* Factors through univariate images. Take a polynomial whose factors all hold x, and give its other
   variables values that keep its degree in x: a factor whose image is irreducible is irreducible. FLINT
   starts from values like 1, where sparse polynomials split by accident, and then lifts for minutes. */
#ifndef FSNC_ALGEBRA_IMAGES_H
#define FSNC_ALGEBRA_IMAGES_H
#include "support/flint.h"
#include <stdbool.h>

/* Moves one irreducible factor out of `rest`, or returns false if the images show none. `rest` is a part of
   fmpz_mpoly_factor_squarefree, or divides one, so that all its factors hold the same variables. */
bool take_irreducible(fmpz_mpoly_t out, fmpz_mpoly_t rest, const fmpz_mpoly_ctx_t ctx);

#endif
