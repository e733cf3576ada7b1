/* Small questions and conversions for polynomials in the compiler's variables. */
#ifndef FSNC_ALGEBRA_POLY_H
#define FSNC_ALGEBRA_POLY_H
#include "spec/form.h"

bool poly_has_parameters(const fmpq_mpoly_t poly, const fmpq_mpoly_ctx_t ctx);
slong poly_bits(const fmpq_mpoly_t poly);
void poly_set_integer(fmpq_mpoly_t out, const fmpz_mpoly_t poly, const fmpq_mpoly_ctx_t ctx);

/* The coefficient of variable^power. */
void poly_coefficient(fmpq_mpoly_t out, const fmpq_mpoly_t poly, slong variable, ulong power,
                      const fmpq_mpoly_ctx_t ctx);

/* out(tau) = poly(tau + centre). They are not the same polynomial. */
void poly_recentre(fmpq_mpoly_t out, const fmpq_mpoly_t poly, const fmpq_t centre,
                   const fmpq_mpoly_ctx_t ctx);

#endif
