/* What `open` derives before it looks at the equations: the fits of the tables, the solution of the
   background, and the domain that these leave. It also gives out their values. */
#ifndef FSNC_SETTING_H
#define FSNC_SETTING_H
#include "runtime/arithmetic/switches.h"
#if WITH_BACKGROUND
#include "runtime/background/solution.h"
#endif
#if WITH_TABLES
#include "runtime/background/table_fitting.h"
#endif
#include "runtime/coefficients/expansion.h"

/* As the public header has it. */
typedef struct given_rows {
    size_t count;
    const double *tau, *value;
} given_rows;

#if WITH_TABLES
/* A table without rows, like no `tables` at all, asks for the embedded fit. */
static int fit_tables(instance *model, const given_rows *tables)
{
    const description *spec = spec_of(model);
    extent *range = &model->range;
    model->fits = TAKE(&model->memory, table_fit, spec->table_count);
    int status = model->fits ? SUCCESS : OUT_OF_MEMORY;
    for (int i = 0; i < spec->table_count && !status; i++) {
        table_fit *fit = &model->fits[i];
        if (tables && tables[i].count)
            status = fit_rows(fit, tables[i].count, tables[i].tau, tables[i].value, &model->memory);
        else if (spec->fits)
            *fit = spec->fits[i];
        if (status || !fit->count)
            return status ? status : (int)BAD_TABLE;
        const double ends[2] = {fit->segments[0].lo, fit->segments[fit->count - 1].hi};
        for (int side = 0; side < 2; side++)
            if (side ? ends[1] < range->domain[1] : ends[0] > range->domain[0]) {
                range->domain[side] = ends[side];
                range->closed[side] = 1;
            }
        status = range->domain[0] < range->domain[1] ? SUCCESS : BAD_TABLE;
    }
    return status;
}
#endif

/* The reference point moves to the middle of a finite domain that has shrunk, unless it is the spec's origin.
 */
static int settle_range(instance *model)
{
    const description *spec = spec_of(model);
    extent *r = &model->range;
    const int is_finite_domain = r->domain[0] > -DBL_MAX && r->domain[1] < DBL_MAX;
    if (!spec->has_origin && is_finite_domain &&
        (r->domain[0] != spec->range.domain[0] || r->domain[1] != spec->range.domain[1]) &&
        (!domain_holds(model, r->reference) ||
         (spec->range.domain[0] > -DBL_MAX && spec->range.domain[1] < DBL_MAX)))
        r->reference = r->domain[0] / 2 + r->domain[1] / 2;
    for (int side = 0; side < 2; side++)
        if (r->domain[side] != spec->range.domain[side])
            r->reach[side] = r->recursion_reach[side] = r->domain[side];
    model->fault_point = r->reference;
    return domain_holds(model, r->reference) ? SUCCESS : BAD_POINT;
}

static int prepare_setting(instance *model, const given_rows *tables)
{
    int status = SUCCESS;
#if WITH_TABLES
    status = spec_of(model)->table_count ? fit_tables(model, tables) : status;
#else
    (void)tables;
#endif
#if WITH_BACKGROUND
    for (int side = 0; side < 2; side++)
        model->range.reach[side] =
            model->range.closed[side] ? model->range.domain[side] : model->range.reach[side];
    status = !status && spec_of(model)->background_count ? solve_history(model) : status;
#endif
    return status ? status : settle_range(model);
}

/* Either may be NULL. */
static void give_ends(const instance *model, double *lo, double *hi)
{
    const double *ends = model->range.domain;
    if (lo)
        *lo = ends[0] == -DBL_MAX ? -INFINITY : ends[0];
    if (hi)
        *hi = ends[1] == DBL_MAX ? INFINITY : ends[1];
}

#if WITH_BACKGROUND
/* Its error is held to its size nearby, which a zero does not bring down. */
static int background_at(const background_piece *p, int index, double tau, double *result)
{
    background_series y = p->components[index];
    const wide x = place_in_piece(p, wide_of(tau));
    const double error = component_error(&y, x.hi);
    *result = component_at(&y, x).hi;
    shift_and_scale(y.c, y.length - 1, x.hi, BACKGROUND_NEIGHBOURHOOD);
    const double size = absolute_sum(y.c, y.length);
    return size > 0 && size < TINY                             ? OUT_OF_RANGE
           : error <= LARGEST_BACKGROUND_ERROR * (size + TINY) ? SUCCESS
                                                               : OUT_OF_PRECISION;
}
#endif

static int setting_at(const instance *model, double tau, double *values)
{
    const description *spec = spec_of(model);
    int status = domain_holds(model, tau) ? SUCCESS : BAD_POINT;
#if WITH_BACKGROUND
    for (int i = 0; i < spec->background_count && !status; i++)
        status = background_at(piece_of_history(model, tau), i, tau, values + i);
#endif
#if WITH_TABLES
    for (int i = 0; i < spec->table_count && !status; i++)
        values[spec->background_count + i] = fit_value(&model->fits[i], tau);
#endif
    for (int i = 0; i < spec->background_count + spec->table_count && status; i++)
        values[i] = NAN;
    return status;
}

static inline int give_scatter(const instance *model, int index, double *scatter, double *worst,
                               double *worst_at)
{
    if (index < 0 || index >= spec_of(model)->table_count || !scatter || !worst || !worst_at)
        return BAD_ARGUMENT;
#if WITH_TABLES
    *scatter = model->fits[index].scatter;
    *worst = model->fits[index].worst;
    *worst_at = model->fits[index].worst_at;
#endif
    return SUCCESS;
}

/* values[count][backgrounds and tables] */
static int setting_at_points(const instance *model, size_t count, const double *tau, double *values)
{
#if WITH_BACKGROUND || WITH_TABLES
    const int width = spec_of(model)->background_count + spec_of(model)->table_count;
    int worst = SUCCESS;
    if (count && (!tau || (width && !values)))
        return BAD_ARGUMENT;
    double unused;
    for (size_t i = 0; i < count; i++)
        worst = int_max(worst, setting_at(model, tau[i], width ? values + i * width : &unused));
    return worst;
#else
    int worst = count && !tau ? BAD_ARGUMENT : SUCCESS;
    for (size_t i = 0; tau && i < count; i++)
        worst = domain_holds(model, tau[i]) ? worst : (int)BAD_POINT;
    return (void)values, worst;
#endif
}

#endif
