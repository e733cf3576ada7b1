/* The polynomials that a spec multiplies, divides by or raises. Expanding loses them, and dividing by
   them is far quicker than finding them again. */
#ifndef FSNC_SPEC_WRITTEN_H
#define FSNC_SPEC_WRITTEN_H
#include "spec/form.h"

/* Distinct and primitive, each before the products that hold it. All zeros is the empty list. */
typedef struct {
    fmpz_mpoly_struct *polys;
    int count;
} written_factors;

/* Notes the numerators and denominators of an operand. */
void written_factors_note(written_factors *w, const form *operand, const fmpz_mpoly_ctx_t ctx);
void written_factors_clear(written_factors *w, const fmpz_mpoly_ctx_t ctx);

#endif
