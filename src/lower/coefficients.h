/* Writes the rational coefficients as an expression graph, in forms that are accurate and quick.

   Each is a product of powers of its irreducible factors, which neither cancels near a root nor has a
   removable singularity. The user's abbreviations stand for whatever factors they can. An equation is
   multiplied by its denominators if their degree is low, since a Taylor step is quickest on polynomials. */
#ifndef FSNC_LOWER_COEFFICIENTS_H
#define FSNC_LOWER_COEFFICIENTS_H
#include "lower/lowered.h"

/* Sets the entries, their denominators and their two programs. */
void lower_coefficients(lowered *out);

#endif
