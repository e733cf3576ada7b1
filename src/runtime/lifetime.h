/* Opens and closes a model. */
#ifndef FSNC_LIFETIME_H
#define FSNC_LIFETIME_H
#include "coefficients.h"
#include "constants.h"
#include "guards.h"
#include "recursion.h"
#include "tables.h"
#include "transfer.h"

/* Without `tabulate`, this only finds the branches and any fault. */
static int follow_route(instance *model, route_plan *plan, int tabulate)
{
    sampler s;
    memset(&s, 0, sizeof s);
    s.model = model;
    patch_init(&s.here, model, &s.memory);
    chebyshev_init(&s.transform);
    int anchored = model->anchors ? model->branch_count : 0;
    int status = s.memory.failed ? (int)OUT_OF_MEMORY : plan(&s);
    if (anchored && anchored != model->branch_count)
        model->anchors = NULL;
    if (!status && tabulate)
        status = build_tables(&s);
    if (!status && tabulate)
        status = fix_constants(&s);
    if (!status && tabulate)
        status = build_transfers(&s);
    arena_clear(&s.memory);
    return status;
}

/* Whether the closed forms gave out, by cancellation or overflow, where the recursion may not. */
static int falls_short(const instance *model)
{
    const double *reach = model->spec->recursion_reach;
    return !model->panel_count || model->edges[0] > reach[0] || model->edges[model->panel_count] < reach[1];
}

/* `closed_forms` may be NULL. Call instance_clear whatever the result. */
static int instance_init(instance *model, const description *spec, const double *parameters,
                         route_plan *closed_forms, int tabulate)
{
    memset(model, 0, sizeof *model);
    model->spec = spec;
    model->fault_point = spec->reference;
    int status = prepare_coefficients(model, parameters ? parameters : spec->defaults);
    if (!status)
        status = check_guards(model);
    if (status)
        return status;
    status = closed_forms ? follow_route(model, closed_forms, tabulate) : (int)ROUTE_UNFIT;
    model->uses_closed_forms =
        status != ROUTE_UNFIT && !(status == SUCCESS && tabulate && falls_short(model));
    if (model->uses_closed_forms)
        return status;
    /* Closed forms that hold have found the same branches, and their anchors remain good. */
    return follow_route(model, plan_recursion, tabulate);
}

static void instance_clear(instance *model) { arena_clear(&model->memory); }

#endif
