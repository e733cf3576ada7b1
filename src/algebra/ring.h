/* The polynomials that may appear in denominators, and the budget of all exact algebra. */
#ifndef FSNC_ALGEBRA_RING_H
#define FSNC_ALGEBRA_RING_H
#include "spec/model.h"

/* Irreducible and free of y, with coprime integer coefficients and a positive leading one. */
typedef struct {
    fmpq_mpoly_t poly;
    bool has_variable, has_parameters;
    int roots; /* ROOT_ flags: what a root in the domain would mean */
} known_factor;

/* Work is counted in terms, never in seconds, so that every machine takes the same route. Once it is
   exhausted, results are meaningless and operations return at once. */
typedef struct {
    const fmpq_mpoly_ctx_struct *ctx;
    known_factor *factors;
    int factor_count;
    double work_left;
    bool exhausted;
} ring;

void ring_init(ring *r, const spec_model *m);
void ring_clear(ring *r);
void ring_allow(ring *r, double work);

/* These return whether the budget still holds. */
bool ring_charge(ring *r, double work);
bool ring_charge_product(ring *r, const fmpq_mpoly_t a, const fmpq_mpoly_t b);

/* Adds an irreducible polynomial if it is new, and returns its index. */
int ring_factor_index(ring *r, const fmpq_mpoly_t poly);

/* Irreducible factors, scaled like known ones and in an order that is the same with every FLINT. */
typedef struct {
    fmpq_mpoly_t poly;
    int exponent;
} poly_power;

typedef struct {
    poly_power *powers;
    int count;
} factorisation;

/* Returns false, with no factors, if the polynomial is too large to try. */
bool factorisation_init(factorisation *f, const fmpq_mpoly_t poly, const fmpq_mpoly_ctx_t ctx);
void factorisation_clear(factorisation *f, const fmpq_mpoly_ctx_t ctx);

bool poly_has_parameters(const fmpq_mpoly_t poly, const fmpq_mpoly_ctx_t ctx);
slong poly_bits(const fmpq_mpoly_t poly);
void poly_set_integer(fmpq_mpoly_t out, const fmpz_mpoly_t poly, const fmpq_mpoly_ctx_t ctx);

/* The coefficient of variable^power. */
void poly_coefficient(fmpq_mpoly_t out, const fmpq_mpoly_t poly, slong variable, ulong power,
                      const fmpq_mpoly_ctx_t ctx);

#endif
