/* Integrals of rational functions, by Hermite reduction. */
#ifndef FSNC_ALGEBRA_HERMITE_H
#define FSNC_ALGEBRA_HERMITE_H
#include "algebra/extension.h"

/* The integral of numerator / (a known factor), where the numerator has the lower degree. */
typedef struct {
    int factor_index;
    frac numerator;
} logarithmic_part;

/* The rational part is a polynomial with no constant term, plus a proper fraction. */
typedef struct {
    bool is_closed;
    frac rational;
    logarithmic_part *logarithms;
    int logarithm_count;
} integral;

/* It is closed if y is constant or absent, no pole moves with the parameters, and it holds no generator that
 * moves. */
void integral_init(integral *out, const frac *integrand, const field *f);
void integral_clear(integral *x, const field *f);

/* The integral of tau^power / poly, for an irreducible poly, is a sum over its real roots of
   log_weight * log|tau - re|, and over its roots above the axis of
   log_weight * log((tau - re)^2 + im^2) + atan_weight * atan((tau - re) / im). It has no jump between poles.
 */
typedef struct {
    arb_t re, im, log_weight, atan_weight;
} root_term;

root_term *root_terms_init(int *count, const fmpq_mpoly_t poly, ulong power, slong precision,
                           const fmpq_mpoly_ctx_t ctx);
void root_terms_clear(root_term *terms, int count);

#endif
