/* The model's shared polynomials about one point, each re-expanded when it is first asked for. */
#ifndef FSNC_LOCAL_CACHE_H
#define FSNC_LOCAL_CACHE_H
#include "runtime/coefficients/local.h"
#include "runtime/model/instance.h"

typedef struct {
    const instance *model;
    double centre, half;
    local *locals;
    unsigned *stamps, stamp;
    int is_lost; /* some polynomial has cancelled to nothing here */
} local_cache;

static void cache_init(local_cache *here, const instance *model, arena *memory)
{
    int count = spec_of(model)->shared_count;
    here->model = model;
    here->locals = TAKE(memory, local, count);
    here->stamps = TAKE(memory, unsigned, count);
    for (int i = 0; i < count && here->locals; i++)
        here->locals[i].c = TAKE_RAW(memory, double, model->polynomials[i].degree + 1);
}

static inline void cache_move(local_cache *here, double centre, double half)
{
    here->centre = centre;
    here->half = half;
    here->stamp++;
    here->is_lost = 0;
}

INLINE const local *cached_local(local_cache *here, int index)
{
    const polynomial *p = &here->model->polynomials[index];
    /* A constant, once set, holds everywhere. */
    if (here->stamps[index] != here->stamp && (p->degree > 0 || !here->stamps[index])) {
        here->is_lost |= !localise(&here->locals[index], p, wide_of(here->centre), here->half);
        here->stamps[index] = here->stamp;
    }
    return &here->locals[index];
}

/* The distance from the centre to the nearest root of the given kinds. */
static double cached_radius(local_cache *here, int kinds)
{
    double radius = INFINITY;
    for (int i = 0; i < spec_of(here->model)->shared_count; i++)
        if (here->model->roots[i] & kinds && here->model->polynomials[i].degree > 0) {
            const local *p = cached_local(here, i);
            radius = lesser(radius, root_distance(p->c, p->degree));
        }
    return radius * fabs(here->half);
}

#endif
