/* Opens and closes a model: puts in the parameters, solves the background, looks for faults in the domain,
   and finds the branches of the series. Tables come later, when a call needs them. */
#ifndef FSNC_LIFETIME_H
#define FSNC_LIFETIME_H
#include "runtime/arithmetic/ieee.h"
#include "runtime/background/setting.h"
#include "runtime/coefficients/parameters.h"
#include "runtime/solve/batch.h"
#if WITH_ADIABATIC
#include "runtime/adiabatic/collocation.h"
#endif
#if WITH_GUARDS
#include "runtime/coefficients/guards.h"
#endif
#if WITH_SERIES_TABLES
#include "runtime/series/regions.h"
#endif
#if WITH_TABLED_EVAL
#include "runtime/eval/complete_tables.h"
#endif
#if WITH_VACUUM
#include "runtime/vacuum/stretch.h"
#endif
#if WITH_CELLS
#include "runtime/cells/cell.h"
#endif

#if WITH_SERIES_TABLES
/* A turning point or a crossing rules out the closed forms, which would pass through it. Whatever keeps the
   series from being used is a status of eval alone. */
static int find_series(instance *model, int has_fault)
{
    const description *spec = spec_of(model);
    region *r = model->series = TAKE(&model->memory, region, 1);
    if (!r)
        return OUT_OF_MEMORY;
    /* Only parameters can bring a fault that the compiler has not seen and that open must report. */
    if (HAVE_ATOMICS && !spec->family_count && !(spec->is_rational && spec->parameter_count))
        return SUCCESS;
    plan_series(model, has_fault);
    if (r->status || HAVE_ATOMICS)
        return r->status == OUT_OF_MEMORY || r->status == BAD_PARAMETER ||
                       (r->status == HAS_POLE && spec->is_rational)
                   ? r->status
                   : (int)SUCCESS;
    finish_region(r);
#if WITH_TABLED_EVAL
    complete_tables(model);
#endif
    return SUCCESS;
}
#endif

/* Call instance_clear whatever the result. */
static int instance_init(instance *model, const description *spec, const double *parameters,
                         const given_rows *tables)
{
    memset(model, 0, sizeof *model);
    model->spec = spec;
    model->range = spec->range;
    model->fault_point = spec->range.reference;
    int fault = SUCCESS, status = arithmetic_is_sound()
                                      ? set_parameters(model, parameters ? parameters : spec->defaults)
                                      : (int)BAD_ARITHMETIC;
#if WITH_FUNCTIONS
    status = status ? status : prepare_setting(model, tables);
#else
    (void)tables;
#endif
#if WITH_SERIES_TABLES || WITH_GUARDS
    status = status ? status : examine_coefficients(model);
#endif
#if WITH_GUARDS
    fault = status ? fault : check_guards(model);
#endif
    status = fault == HAS_POLE ? fault : status;
#if WITH_ADIABATIC
    if ((model->collocation = TAKE_RAW(&model->memory, collocation, 1)) == NULL)
        return OUT_OF_MEMORY;
    collocation_init(model->collocation);
#endif
#if WITH_VACUUM
    model->stretches = HAVE_ATOMICS && !spec->hides_k ? TAKE(&model->memory, stretch_store, 1) : NULL;
#endif
#if WITH_CELLS
    model->transfers = HAVE_ATOMICS ? TAKE(&model->memory, transfer_store, 1) : NULL;
#endif
    model->kept = HAVE_ATOMICS ? TAKE(&model->memory, kept_solver, 1) : NULL;
#if WITH_SERIES_TABLES
    status = status ? status : find_series(model, fault);
#endif
    return status;
}

static void instance_clear(instance *model)
{
    if (model->kept && model->kept->is_made)
        solver_clear(&model->kept->engine);
#if WITH_SERIES_TABLES
    if (model->series)
        region_clear(model->series);
#endif
#if WITH_CELLS
    if (model->transfers)
        arena_clear(&model->transfers->memory);
#endif
#if WITH_VACUUM
    if (model->stretches)
        arena_clear(&model->stretches->memory);
#endif
    arena_clear(&model->memory);
}

#endif
