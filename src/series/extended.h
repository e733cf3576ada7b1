/* The exact series of a model that is not rational. Its generators join the ring as further variables, whose
   derivatives the ring knows, and then the rational recursion runs unchanged. */
#ifndef FSNC_SERIES_EXTENDED_H
#define FSNC_SERIES_EXTENDED_H
#include "series/derivation.h"
#include "series/generators.h"

typedef struct {
    generator_set generators;
    spec_model model; /* a view of the spec's, whose parameters are followed by the generators */
    derivation series;
    frac *slopes;       /* by generator */
    acb_ptr sample;     /* the ring's variables at an arbitrary point, where only identities hold */
    int start;          /* the vertex of the point from which integrals run */
    bool may_fit_lower; /* it failed only for its size */
} extended_series;

/* Whether the runtime may move the reference point, as it does where a table or `until` shrinks the domain.
 */
static inline bool reference_may_move(const spec_model *m)
{
    return !m->has_origin && (m->table_count || m->stop_count);
}

/* `checked` is the model's own derivation. The result is never NULL. Its series is_exact, to an order that
   may be lower than was asked, or else gives the reason. */
extended_series *extended_series_new(const derivation *checked);
void extended_series_free(extended_series *x);

/* Sets the ring's variables to their values at the reference point, with the parameters' defaults. Returns
   whether those fix the eigenvalues; what needs a table or a solved background gets a stand-in. */
bool extended_reference(acb_ptr point, const extended_series *x);

#endif
