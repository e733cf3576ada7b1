/* Opens and closes a model: puts in the parameters, looks for faults in the domain, and builds the series'
   tables by the exact route if it holds, and otherwise by the recursion. */
#ifndef FSNC_LIFETIME_H
#define FSNC_LIFETIME_H
#include "runtime/arithmetic/ieee.h"
#include "runtime/coefficients/guards.h"
#include "runtime/coefficients/parameters.h"
#include "runtime/series/constants.h"
#include "runtime/series/tabulate.h"
#if WITH_CLOSED_FORMS
#include "runtime/series/closed_route.h"
#endif
#if WITH_RECURSION
#include "runtime/series/recursion_route.h"
#endif
#if WITH_TRANSFERS
#include "runtime/series/reduced_transfer.h"
#endif

static int finish_tables(sampler *s)
{
    region *r = s->built;
    rayleigh frequencies;
    rayleigh_init(&frequencies, s->model, &s->memory);
    int status = s->memory.failed ? (int)OUT_OF_MEMORY : build_tables(s);
    for (int b = 0; b < r->branch_count && r->panel_count && !status; b++)
        if (!r->branches[b].is_zero)
            examine_frequency(&frequencies, r, b);
#if WITH_TABLED_EVAL
    status = status ? status : fix_constants(r, &s->memory);
#endif
#if WITH_TRANSFERS
    status = status ? status : build_transfers(s);
#endif
    return status;
}

/* Without `tabulate`, this only finds the branches and any fault. */
static int follow_route(instance *model, region *r, route_plan *plan, int tabulate)
{
    sampler s;
    memset(&s, 0, sizeof s);
    s.model = model;
    s.built = r;
    chebyshev_init(&s.transform);
    int anchored = r->anchors ? r->branch_count : 0, status = plan(&s);
    if (anchored && anchored != r->branch_count)
        r->anchors = NULL;
    if (!status && tabulate)
        status = finish_tables(&s);
    arena_clear(&s.memory);
    return status;
}

/* Whether the closed forms gave out, by cancellation or overflow, where the recursion may not. */
static int falls_short(const region *r)
{
    const double *reach = spec_of(r->model)->recursion_reach;
    return !r->panel_count || r->edges[0] > reach[0] || r->edges[r->panel_count] < reach[1];
}

static int build_series(instance *model, int tabulate)
{
    region *r = model->series = TAKE(&model->memory, region, 1);
    int status = ROUTE_UNFIT;
    if (!r)
        return OUT_OF_MEMORY;
    r->model = model;
    r->reference = spec_of(model)->reference;
#if WITH_CLOSED_FORMS
    if (spec_of(model)->family_count)
        status = follow_route(model, r, plan_closed_forms, tabulate);
#endif
    model->uses_closed_forms = status != ROUTE_UNFIT;
#if WITH_RECURSION
    model->uses_closed_forms &= !(status == SUCCESS && tabulate && falls_short(r));
    /* Closed forms that hold have found the same branches, and their anchors remain good. */
    if (!model->uses_closed_forms)
        status = follow_route(model, r, plan_recursion, tabulate);
#endif
    return status == ROUTE_UNFIT ? (int)OUT_OF_PRECISION : status;
}

/* Call instance_clear whatever the result. */
static int instance_init(instance *model, const description *spec, const double *parameters, int tabulate)
{
    memset(model, 0, sizeof *model);
    model->spec = spec;
    model->fault_point = spec->reference;
    int status = arithmetic_is_sound() ? set_parameters(model, parameters ? parameters : spec->defaults)
                                       : (int)BAD_ARITHMETIC;
#if WITH_GUARDS
    status = status ? status : check_guards(model);
#endif
    return status ? status : build_series(model, tabulate);
}

static void instance_clear(instance *model) { arena_clear(&model->memory); }

#endif
