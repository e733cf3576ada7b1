/* The polynomials that may appear in denominators, and the budget of all exact algebra. */
#ifndef FSNC_ALGEBRA_RING_H
#define FSNC_ALGEBRA_RING_H
#include "algebra/factoring.h"
#include "spec/model.h"

/* Irreducible unless the ring has_composites, and free of y, with coprime integer coefficients and a positive
 * leading one. */
typedef struct {
    fmpq_mpoly_t poly;
    bool has_variable, has_parameters;
    int roots; /* ROOT_ flags: what a root in the domain would mean */
} known_factor;

/* One of the ring's last variables, which stands for a function. */
typedef struct {
    bool moves;
    const struct frac *slope; /* its derivative if it moves; needing one that is NULL exhausts the ring */
} ring_generator;

/* Work is counted in terms, never in seconds, so that every machine takes the same route. Once it is
   exhausted, results are meaningless and operations return at once. */
typedef struct {
    const fmpq_mpoly_ctx_struct *ctx;
    const written_factors *written;
    known_factor *factors;
    int factor_count;
    bool has_composites; /* some may be reducible, or share a factor: fracs keep their values, but may not
                            cancel */
    ring_generator *generators;
    int generator_count;
    double work_left;
    bool exhausted;
} ring;

void ring_init(ring *r, const spec_model *m);
void ring_clear(ring *r);
void ring_allow(ring *r, double work);

/* These return whether the budget still holds. */
bool ring_charge(ring *r, double work);
bool ring_charge_product(ring *r, const fmpq_mpoly_t a, const fmpq_mpoly_t b);

/* Whether poly holds a generator: any, or only one that moves. */
bool ring_holds_generator(const ring *r, const fmpq_mpoly_t poly, bool that_moves);

/* Whether it depends on the variable, itself or through a generator. */
bool ring_varies(const ring *r, const fmpq_mpoly_t poly);

/* Adds a factor if it is new, and returns its index. */
int ring_factor_index(ring *r, const fmpq_mpoly_t poly);

#endif
