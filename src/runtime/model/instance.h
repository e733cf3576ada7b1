/* An open model: its description, the values of its parameters, and what has been derived from them.
   Threads may share it: see sharing.h. */
#ifndef FSNC_INSTANCE_H
#define FSNC_INSTANCE_H
#include "runtime/arithmetic/arena.h"
#include "runtime/arithmetic/numbers.h"
#include "runtime/arithmetic/sharing.h"
#include "runtime/model/description.h"
#include "runtime/model/tuning.h"

typedef struct {
    const description *spec;
    arena memory;
    int is_interrupted; /* calls give up while another thread keeps this set */
    double *parameters;
    extent range; /* as in the description, less what the tables and the background do not cover */
#if WITH_FUNCTIONS
    table_fit *fits;
    struct background_piece *history; /* the background's solution, ascending */
    int history_length;
    struct stretch_store *stretches; /* of the vacuum; NULL if there are none to share */
#endif
#if WITH_POLYNOMIALS
    struct polynomial *polynomials;
#endif
    int *roots;          /* as in the description, less the poles of entries that are zero */
    int has_linear_term; /* in k */
    int uses_closed_forms;
#if WITH_ADIABATIC
    struct collocation *collocation;
#endif
#if WITH_SERIES_TABLES
    struct region *series; /* see series_of */
    int has_plan, lock;
#endif
    const void *formulas;             /* the modes, in a file that jumps by formulas */
    struct transfer_store *transfers; /* NULL if there are none to share */
    struct kept_solver *kept;         /* NULL if there is none to lend */
    double fault_point;               /* where a status of open arose */
} instance;

#if WITH_ANY_SPEC
INLINE const description *spec_of(const instance *model) { return model->spec; }
#else
/* The structure is constant, so the C compiler can fold it into every loop. */
INLINE const description *spec_of(const instance *model) { return (void)model, &the_description; }
#endif

/* The entries of a matrix over the state. */
INLINE int matrix_size(const instance *model) { return spec_of(model)->states * spec_of(model)->states; }

/* Those that the caller knows of. */
INLINE int unknown_count(const description *spec) { return spec->dim - spec->has_source; }

INLINE int domain_holds(const instance *model, double tau)
{
    const extent *r = &model->range;
    return (tau > r->domain[0] || (r->closed[0] && tau == r->domain[0])) &&
           (tau < r->domain[1] || (r->closed[1] && tau == r->domain[1]));
}

/* `values` may be NULL. */
static void fail_values(double *values, size_t count)
{
    for (size_t i = 0; values && i < count; i++)
        values[i] = NAN;
}

/* The same for `count` complex results, from `first` on. */
static void fill_with_nan(double *values, size_t first, size_t count)
{
    fail_values(values ? values + 2 * first : NULL, 2 * count);
}

static void fail_point(const description *spec, double *f, double *df, size_t index)
{
    fill_with_nan(f, index * spec->size, spec->size);
    fill_with_nan(df, index * spec->size, spec->size);
}

#endif
