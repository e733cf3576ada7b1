/* solve's front door: checks the arguments, sorts the points once, and shares out the wavenumbers. */
#ifndef FSNC_BATCH_H
#define FSNC_BATCH_H
#include "solver.h"

typedef struct {
    size_t k_count, point_count;
    const double *k, *start, *f0, *df0; /* one for each wavenumber */
    double tolerance;
    const double *tau;
    double *f, *df;
    int *statuses;   /* may be NULL */
    int direct_only; /* no series: a reference for testing the series */
} batch;

static int compare_stops(const void *a, const void *b)
{
    double left = ((const stop *)a)->tau, right = ((const stop *)b)->tau;
    return (left > right) - (left < right);
}

/* Returns how many of the points are in the domain. */
static size_t sort_stops(const description *spec, const batch *work, stop *stops)
{
    size_t count = 0;
    int sorted = 1;
    for (size_t i = 0; i < work->point_count; i++) {
        if (!in_domain(spec, work->tau[i]))
            continue;
        sorted &= !count || stops[count - 1].tau <= work->tau[i];
        stops[count].tau = work->tau[i];
        stops[count++].index = i;
    }
    if (!sorted)
        qsort(stops, count, sizeof *stops, compare_stops);
    return count;
}

static int check_problem(const description *spec, const problem *p, double tolerance, double *largest)
{
    *largest = 0;
    for (int i = 0; i < 2 * spec->dim; i++) {
        if (!is_finite(p->f0[i]) || !is_finite(p->df0[i]))
            return BAD_ARGUMENT;
        *largest = greater(*largest, greater(fabs(p->f0[i]), fabs(p->df0[i])));
    }
    if (!(p->k > 0 && is_finite(p->k)))
        return BAD_WAVENUMBER;
    if (!(tolerance > 0 && tolerance < 1))
        return BAD_TOLERANCE;
    return !in_domain(spec, p->start) ? BAD_POINT : tolerance < DBL_EPSILON ? OUT_OF_PRECISION : SUCCESS;
}

static int solve_member(solver *s, const batch *work, size_t member, size_t valid)
{
    const description *spec = s->model->spec;
    size_t values = work->point_count * spec->size, initial = 2 * member * spec->dim;
    problem p = {work->k[member], work->start[member], work->f0 + initial, work->df0 + initial};
    delivery *out = &s->out;
    double largest;
    out->f = work->f + 2 * member * values;
    out->df = work->df ? work->df + 2 * member * values : NULL;
    int status = check_problem(spec, &p, work->tolerance, &largest);
    if (status || valid < work->point_count) {
        fill_with_nan(out->f, 0, values);
        fill_with_nan(out->df, 0, values);
    }
    if (status)
        return status;
    if (largest > 0) {
        out->scale = times_two_to(1, binary_exponent(largest));
        status = meet_tolerance(s, &p, valid);
    }
    for (size_t i = 0; largest == 0 && i < valid; i++) {
        memset(out->f + 2 * out->stops[i].index * spec->size, 0, 2 * sizeof(double) * spec->size);
        if (out->df)
            memset(out->df + 2 * out->stops[i].index * spec->size, 0, 2 * sizeof(double) * spec->size);
    }
    return status || valid == work->point_count ? status : (int)BAD_POINT;
}

static int fail_members(const description *spec, const batch *work, size_t first, size_t last, int status)
{
    size_t values = work->point_count * spec->size;
    fill_with_nan(work->f, first * values, (last - first) * values);
    fill_with_nan(work->df, first * values, (last - first) * values);
    for (size_t i = first; i < last && work->statuses; i++)
        work->statuses[i] = status;
    return status;
}

static int solve_members(const instance *model, const batch *work, size_t first, size_t last,
                         const stop *stops, size_t valid)
{
    solver s;
    int worst = solver_init(&s, model);
    if (worst)
        fail_members(model->spec, work, first, last, worst);
    s.may_jump = !work->direct_only;
    s.out.stops = stops;
    s.out.tolerance = work->tolerance;
    for (size_t i = first; i < last && !s.memory.failed; i++) {
        int status = solve_member(&s, work, i, valid);
        if (work->statuses)
            work->statuses[i] = status;
        worst = int_max(worst, status);
    }
    arena_clear(&s.memory);
    return worst;
}

static int run_batch(const instance *model, const batch *work)
{
    enum { SHARE = 16 }; /* wavenumbers to one workspace */
    if (!work->k_count)
        return SUCCESS;
    if (!work->k || !work->start || !work->f0 || !work->df0 ||
        (work->point_count && (!work->tau || !work->f)))
        return fail_members(model->spec, work, 0, work->k_count, BAD_ARGUMENT);
    stop *stops = (stop *)calloc(work->point_count + 1, sizeof *stops);
    if (!stops)
        return fail_members(model->spec, work, 0, work->k_count, OUT_OF_MEMORY);
    size_t valid = sort_stops(model->spec, work, stops), shares = (work->k_count + SHARE - 1) / SHARE;
    int worst = SUCCESS;
#ifdef _OPENMP
#pragma omp parallel for schedule(dynamic) reduction(max : worst) if (shares > 1)
#endif
    for (size_t share = 0; share < shares; share++) {
        size_t last = share + 1 < shares ? (share + 1) * SHARE : work->k_count;
        worst = int_max(worst, solve_members(model, work, share * SHARE, last, stops, valid));
    }
    free(stops);
    return worst;
}

#endif
