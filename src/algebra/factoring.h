/* Factors polynomials. FLINT's multivariate factoring can take minutes, and can abort before 3.2, so it
   gets only what the spec's own factors and univariate images leave. */
#ifndef FSNC_ALGEBRA_FACTORING_H
#define FSNC_ALGEBRA_FACTORING_H
#include "algebra/poly.h"
#include "spec/written.h"

/* With coprime integer coefficients and a positive leading one. */
typedef struct {
    fmpq_mpoly_t poly;
    int exponent;
} poly_power;

/* Distinct factors, in an order that depends neither on FLINT nor on how they were found. */
typedef struct {
    poly_power *powers;
    int count;
    bool has_composites; /* some piece was too large to try, or FLINT failed on it */
} factorisation;

/* Always gives a product that is poly, up to a constant. */
void factorisation_init_partial(factorisation *f, const fmpq_mpoly_t poly, const written_factors *written,
                                const fmpq_mpoly_ctx_t ctx);

/* Irreducible factors. These return false, with no factors, if poly is too large to try or FLINT fails. */
bool factorisation_init(factorisation *f, const fmpq_mpoly_t poly, const fmpq_mpoly_ctx_t ctx);
bool factorisation_init_guided(factorisation *f, const fmpq_mpoly_t poly, const written_factors *written,
                               const fmpq_mpoly_ctx_t ctx);

void factorisation_clear(factorisation *f, const fmpq_mpoly_ctx_t ctx);

#endif
