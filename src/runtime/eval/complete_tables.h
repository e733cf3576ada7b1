/* eval reads a region's tables as a whole: every panel, in order, with the constants of integration. They are
   completed by the first call that asks. */
#ifndef FSNC_COMPLETE_TABLES_H
#define FSNC_COMPLETE_TABLES_H
#include "runtime/series/constants.h"
#include "runtime/series/reflections.h"
#include "runtime/series/regions.h"

static int index_panels(region *r)
{
    const panel *lowest = &r->origin;
    int count = 0;
    while (lowest->neighbours[0])
        lowest = lowest->neighbours[0];
    for (const panel *p = lowest; p; p = p->neighbours[1])
        count += p != &r->origin;
    r->panels = TAKE_RAW(&r->memory, panel, count);
    r->edges = TAKE(&r->memory, double, count + 1);
    if (r->memory.failed)
        return OUT_OF_MEMORY;
    for (const panel *p = lowest; p; p = p->neighbours[1]) {
        if (p == &r->origin)
            continue;
        r->edges[r->panel_count] = p->lo;
        r->panels[r->panel_count++] = *p;
        r->edges[r->panel_count] = p->hi;
    }
    /* Panels that stay wide up to an open end show that it is regular: they hold to the very end. */
    for (int end = 0; end < 2 && count; end++) {
        double *edge = &r->edges[end ? count : 0];
        if (fabs(*edge - r->model->range.domain[end]) < CRAMPED_SHARE * r->panels[end ? count - 1 : 0].half)
            *edge = r->model->range.domain[end];
    }
    return SUCCESS;
}

/* Closed forms can give out, by cancellation or overflow, where the recursion does not. It finds the same
   branches, so their anchors remain good. */
static region *best_route(region *r)
{
#if WITH_RECURSION
    const double *reach = r->model->range.recursion_reach;
    double fault_point;
    if (r->complete_status || !r->model->uses_closed_forms ||
        (r->panel_count && r->edges[0] <= reach[0] && r->edges[r->panel_count] >= reach[1]))
        return r;
    region *other = TAKE_RAW(&r->memory, region, 1);
    if (!other)
        return r;
    region_init(other, r->model, r->reference, reach, plan_recursion, &fault_point);
    if (other->status) {
        region_clear(other);
        return r;
    }
    other->anchors = other->branch_count == r->branch_count ? r->anchors : NULL;
    finish_region(other);
    other->complete_status = index_panels(other);
    return other;
#else
    return r;
#endif
}

/* Its `complete_status` says whether they could be built. The region itself has no fault. */
static const region *complete_tables(const instance *model)
{
    region *r = series_of(model), *found = PUBLISHED(r->complete);
    if (found)
        return found;
    take_lock(&r->lock);
    if (!r->complete) {
        arena scratch = {NULL, NULL, 0, 0, 0};
        finish_region(r);
        r->complete_status = index_panels(r);
        found = best_route(r);
        found->complete_status =
            found->complete_status ? found->complete_status : fix_constants(found, &scratch);
#if WITH_PIECES
        found->complete_status = found->complete_status ? found->complete_status : find_reflections(found);
#endif
        arena_clear(&scratch);
        PUBLISH(r->complete, found);
    }
    release_lock(&r->lock);
    return r->complete;
}

#endif
