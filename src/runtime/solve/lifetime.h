/* Opens and closes a model: puts in the parameters, looks for faults in the domain, and finds the branches of
   the series. Tables come later, when a call needs them. */
#ifndef FSNC_LIFETIME_H
#define FSNC_LIFETIME_H
#include "runtime/arithmetic/ieee.h"
#include "runtime/coefficients/guards.h"
#include "runtime/coefficients/parameters.h"
#if WITH_SERIES_TABLES
#include "runtime/series/regions.h"
#endif
#if WITH_TABLED_EVAL
#include "runtime/eval/complete_tables.h"
#endif
#if WITH_CELLS
#include "runtime/propagators/transfer_store.h"
#endif

static int find_series(instance *model)
{
    const description *spec = spec_of(model);
    region *r = model->series = TAKE(&model->memory, region, 1);
    if (!r)
        return OUT_OF_MEMORY;
    r->status = ROUTE_UNFIT;
#if WITH_CLOSED_FORMS
    if (spec->family_count)
        region_init(r, model, spec->reference, plan_closed_forms, &model->fault_point);
#endif
    model->uses_closed_forms = r->status != ROUTE_UNFIT;
#if WITH_RECURSION
    if (!model->uses_closed_forms) {
        region_clear(r);
        region_init(r, model, spec->reference, plan_recursion, &model->fault_point);
    }
#endif
    if (r->status || HAVE_ATOMICS)
        return r->status == ROUTE_UNFIT ? (int)OUT_OF_PRECISION : r->status;
    finish_region(r);
#if WITH_TABLED_EVAL
    complete_tables(model);
#endif
    return SUCCESS;
}

/* Call instance_clear whatever the result. */
static int instance_init(instance *model, const description *spec, const double *parameters)
{
    memset(model, 0, sizeof *model);
    model->spec = spec;
    model->fault_point = spec->reference;
    int status = arithmetic_is_sound() ? set_parameters(model, parameters ? parameters : spec->defaults)
                                       : (int)BAD_ARITHMETIC;
#if WITH_GUARDS
    status = status ? status : check_guards(model);
#endif
#if WITH_CELLS
    model->transfers = HAVE_ATOMICS ? TAKE(&model->memory, transfer_store, 1) : NULL;
#endif
#if WITH_SERIES_TABLES
    status = status ? status : find_series(model);
#endif
    return status;
}

static void instance_clear(instance *model)
{
#if WITH_SERIES_TABLES
    if (model->series)
        region_clear(model->series);
#endif
#if WITH_CELLS
    if (model->transfers)
        arena_clear(&model->transfers->memory);
#endif
    arena_clear(&model->memory);
}

#endif
