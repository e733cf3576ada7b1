/* The life of a region's tables. Its plan finds its branches, by the exact route if the closed forms hold for
   the parameters and otherwise by the recursion. Its panels are then built outward from the reference point,
   as far as any call has needed them. */
#ifndef FSNC_REGIONS_H
#define FSNC_REGIONS_H
#include "runtime/arithmetic/sharing.h"
#include "runtime/series/frequency.h"
#include "runtime/series/tabulate.h"
#if WITH_CLOSED_FORMS
#include "runtime/series/closed_route.h"
#endif
#if WITH_RECURSION
#include "runtime/series/recursion_route.h"
#endif

typedef struct table_builder {
    sampler samples;
    march_state sweeps[2];
    panel *outermost[2];
    rayleigh frequencies;
} table_builder;

static void drop_builder(region *r)
{
    if (r->builder)
        arena_clear(&r->builder->samples.memory);
    r->builder = NULL;
}

/* The result is in `status`. Call region_clear whatever it is. */
static void region_init(region *r, const instance *model, double reference, const double *limits,
                        route_plan *plan, double *fault_point)
{
    const panel origin = {reference, reference, reference, 0, reference, NULL, {NULL, NULL}, 0, NULL, NULL};
    memset(r, 0, sizeof *r);
    r->model = model;
    r->reference = reference;
    r->origin = origin;
    memcpy(r->limits, limits, sizeof r->limits);
    r->status = OUT_OF_MEMORY;
    table_builder *b = r->builder = TAKE(&r->memory, table_builder, 1);
    if (!b)
        return;
    b->samples.model = model;
    b->samples.built = r;
    b->samples.fault_point = reference;
    chebyshev_init(&b->samples.transform);
    r->status = plan(&b->samples);
    *fault_point = b->samples.fault_point;
    for (int side = 0; side < 2; side++) {
        r->ends[side] = r->status ? reference : b->samples.reach[side];
        r->beyond[side] = r->status ? r->status : r->beyond[side];
        r->is_finished[side] = r->status != SUCCESS;
        b->sweeps[side] = march_from(reference, b->samples.reach, side);
        b->outermost[side] = &r->origin;
    }
}

static void region_clear(region *r)
{
    if (r->complete && r->complete != r)
        region_clear(r->complete);
    for (int side = 0; side < 2; side++)
        if (r->neighbours[side] && r->neighbours[side] != r)
            region_clear(r->neighbours[side]);
    drop_builder(r);
    arena_clear(&r->memory);
}

/* Finds the branches of the model's first region. */
static void plan_series(instance *model, int has_fault)
{
    const description *spec = spec_of(model);
    const extent *range = &model->range;
    region *r = model->series;
    r->status = spec->has_series ? (int)ROUTE_UNFIT : (int)NO_SERIES;
#if WITH_CLOSED_FORMS
    if (spec->family_count && !has_fault)
        region_init(r, model, range->reference, range->reach, plan_closed_forms, &model->fault_point);
#else
    (void)has_fault;
#endif
    model->uses_closed_forms = !r->status;
#if WITH_RECURSION
    if (r->status == ROUTE_UNFIT) {
        region_clear(r);
        region_init(r, model, range->reference, range->recursion_reach, plan_recursion, &model->fault_point);
    }
#endif
    if (r->status == ROUTE_UNFIT)
        r->status = OUT_OF_PRECISION;
    PUBLISH(model->has_plan, 1);
}

/* That region, which is planned now if open has left that until it is needed. */
static region *series_of(const instance *model)
{
    instance *shared = (instance *)model;
    if (!PUBLISHED(shared->has_plan)) {
        take_lock(&shared->lock);
        if (!shared->has_plan)
            plan_series(shared, 1);
        release_lock(&shared->lock);
    }
    return model->series;
}

/* Builds and publishes the next panel on one side, or says that there is none. The caller holds the lock. */
static void extend_region(region *r, int side)
{
    table_builder *b = r->builder;
    sampler *s = &b->samples;
    const marcher m = {s, sampler_radius, attempt_panel, {s->programs[0], s->programs[1]}};
    if (!s->samples) {
        take_samples(s);
        rayleigh_init(&b->frequencies, r->model, &s->memory);
    }
    if (s->memory.failed || !march_on(&m, &b->sweeps[side])) {
        r->memory.failed |= s->memory.failed;
        PUBLISH(r->is_finished[side], 1);
        return;
    }
    for (int i = 0; i < r->branch_count; i++)
        if (!r->branches[i].is_zero)
            examine_frequency(&b->frequencies, r, s->newest, i);
#if WITH_FUNCTIONS
    const piece *inner = b->outermost[side]->pieces;
    for (int i = 0; i < r->branch_count && s->programs[0]; i++)
        inherit_noise(&s->newest->pieces[i], inner ? inner + i : NULL, s->newest->half);
#endif
    s->newest->neighbours[!side] = b->outermost[side];
    PUBLISH(b->outermost[side]->neighbours[side], s->newest);
    b->outermost[side] = s->newest;
}

static void finish_region(region *r)
{
    for (int side = 0; side < 2; side++)
        while (!r->is_finished[side])
            extend_region(r, side);
    drop_builder(r);
}

/* The panel after this one, which is built if need be, or NULL where the tables end. */
static const panel *next_panel(region *r, const panel *from, int direction)
{
    const int side = direction > 0;
    const panel *next = PUBLISHED(from->neighbours[side]);
    if (!next && !PUBLISHED(r->is_finished[side])) {
        take_lock(&r->lock);
        if (!from->neighbours[side] && !r->is_finished[side])
            extend_region(r, side);
        release_lock(&r->lock);
    }
    next = next ? next : PUBLISHED(from->neighbours[side]);
    return next == &r->origin ? next_panel(r, next, direction) : next;
}

#if WITH_REGIONS
/* The region past a turning point or a crossing, or `r` itself if there is none. Its reference point depends
   on no call, so neither do the results. It stays near the fault, so that it is unlikely to miss a region
   between. */
static region *next_region(region *r, int side)
{
    region *next = PUBLISHED(r->neighbours[side]);
    if (next)
        return next;
    take_lock(&r->lock);
    if (!r->neighbours[side]) {
        const double end = r->ends[side], room = r->limits[side] - end;
        const double limits[2] = {side ? end : r->limits[0], side ? r->limits[1] : end};
        const double step = lesser(fabs(room), r->status ? greater(fabs(end), 1) : fabs(end - r->reference));
        double fault_point;
        next = TAKE_RAW(&r->memory, region, 1);
        if (next)
            region_init(next, r->model, end + copysign(ANY_POINT * step, room), limits, plan_recursion,
                        &fault_point);
        PUBLISH(r->neighbours[side], next ? next : r);
    }
    release_lock(&r->lock);
    return r->neighbours[side];
}

static region *region_at(region *r, double tau)
{
    const int side = tau > r->reference;
    for (int count = 0; count < MOST_REGIONS * HAVE_ATOMICS && r->beyond[side] &&
                        r->ends[side] != r->limits[side] && (side ? tau > r->ends[1] : tau < r->ends[0]);
         count++)
        r = next_region(r, side);
    return r;
}
#endif

/* The panel that holds tau and what follows it in a direction, or NULL. The search starts from `*nearby`,
   which is left at the last panel that it saw. */
static const panel *panel_ahead(region *r, const panel **nearby, double tau, int direction)
{
    for (const panel *p = *nearby; p;) {
        *nearby = p;
        int is_below = tau < p->lo || (tau == p->lo && direction < 0),
            is_above = tau > p->hi || (tau == p->hi && direction > 0);
        if (!is_below && !is_above)
            return p;
        p = next_panel(r, p, is_below ? -1 : 1);
    }
    return NULL;
}

#endif
