/* solve and solve_batch: checks the arguments, sorts the points once, and shares out the wavenumbers. */
#ifndef FSNC_BATCH_H
#define FSNC_BATCH_H
#include "runtime/solve/solver.h"

typedef struct {
    size_t k_count, point_count;
    const double *k, *start, *f0, *df0; /* one for each wavenumber */
    double tolerance;
    const double *tau;
    double *f, *df;
    int *statuses;   /* may be NULL */
    int direct_only; /* no series: a reference for testing the series */
} batch;

static int compare_points(const void *a, const void *b)
{
    double left = ((const output_point *)a)->tau, right = ((const output_point *)b)->tau;
    return (left > right) - (left < right);
}

/* Returns how many of the points are in the domain. */
static size_t sort_points(const instance *model, const batch *work, output_point *points)
{
    size_t count = 0;
    double last = -INFINITY;
    int sorted = 1;
    for (size_t i = 0, end = work->point_count; i < end; i++) {
        const output_point point = {work->tau[i], i};
        if (!domain_holds(model, point.tau))
            continue;
        sorted &= last <= point.tau;
        last = (points[count++] = point).tau;
    }
    if (!sorted)
        qsort(points, count, sizeof *points, compare_points);
    return count;
}

/* Makes one member's initial values the solver's, in units of a power of two near the largest. */
static int load_problem(solver *s, const batch *work, size_t member)
{
    const description *spec = spec_of(s->path.model);
    const int d = unknown_count(spec);
    double largest = spec->has_source;
    s->initial[spec->dim - 1] = cx_of(1, 0);
    for (int i = 0; i < 2 * d; i++) {
#if WITH_FIRST_ORDER
        if (i >= d && order_of(spec, i - d) == 1)
            continue;
#endif
        const double *given = (i < d ? work->f0 : work->df0) + 2 * (member * d + i % d);
        if (!is_finite(given[0]) || !is_finite(given[1]))
            return BAD_ARGUMENT;
        s->initial[i < d ? i : spec->top_state[i - d]] = cx_of(given[0], given[1]);
        largest = greater(largest, greater(fabs(given[0]), fabs(given[1])));
    }
    s->out.scale = largest > 0 ? times_two_to(1, binary_exponent(largest)) : 0;
    for (int i = 0; i < spec->states && largest > 0 && s->out.scale != 1; i++)
        s->initial[i] = cx_of(s->initial[i].re / s->out.scale, s->initial[i].im / s->out.scale);
    s->path.k = spec->has_wavenumber ? work->k[member] : 1;
    s->path.start = work->start[member];
    if (!(s->path.k >= 0 && is_finite(s->path.k)))
        return BAD_WAVENUMBER;
    if (!(work->tolerance > 0 && work->tolerance < 1))
        return BAD_TOLERANCE;
#if WITH_SINGULAR_ENDS
    set_wavenumber(&s->out.equations, s->path.k);
    s->path.starts_singular = is_singular_end(s->path.model, &s->out.equations, s->path.start);
#else
    s->path.starts_singular = 0;
#endif
    s->out.scale += s->path.starts_singular && largest == 0; /* zero may not be the only solution */
    return !domain_holds(s->path.model, s->path.start) && !s->path.starts_singular ? BAD_POINT
           : work->tolerance < DBL_EPSILON                                         ? OUT_OF_PRECISION
                                                                                   : SUCCESS;
}

/* Returns a status, or -1 if the member has to be run. */
static int prepare_member(solver *s, const batch *work, size_t member, const output_point *points,
                          size_t valid)
{
    const description *spec = spec_of(s->path.model);
    size_t values = work->point_count * spec->size;
    output_queue *out = &s->out;
    out->f = work->f + 2 * member * values;
    out->df = work->df ? work->df + 2 * member * values : NULL;
    out->tolerance = work->tolerance;
    int status = load_problem(s, work, member);
    if (status || valid < work->point_count) {
        fill_with_nan(out->f, 0, values);
        fill_with_nan(out->df, 0, values);
    }
    if (status)
        return status;
    memset(out->values, 0, sizeof(cx) * 2 * spec->size);
    for (size_t i = 0; out->scale == 0 && i < valid; i++)
        write_point(out, points[i].index);
    return out->scale > 0 ? -1 : (int)SUCCESS;
}

/* The first runs of a few members go together, so that they can share vector lanes. */
static int solve_group(solver *solvers, const batch *work, size_t first, int count,
                       const output_point *points, size_t valid)
{
    solver *running[MOST_K_LANES];
    int statuses[MOST_K_LANES], members = 0, worst = SUCCESS;
    for (int i = 0; i < count; i++)
        if ((statuses[i] = prepare_member(solvers + i, work, first + i, points, valid)) < 0)
            running[members++] = solvers + i;
    run_problems(running, members, points, valid, first_budget(work->tolerance, work->direct_only),
                 WORK_LIMIT);
    for (int i = 0; i < count; i++) {
        int status =
            statuses[i] < 0 ? meet_tolerance(solvers + i, points, valid, work->direct_only) : statuses[i];
        status = status || valid == work->point_count ? status : (int)BAD_POINT;
        if (work->statuses)
            work->statuses[first + i] = status;
        worst = int_max(worst, status);
    }
    return worst;
}

/* `values` doubles belong to each of `count` wavenumbers. Either array may be NULL. */
static int refuse_all(size_t count, size_t values, double *results, int *statuses, int status)
{
    fail_values(results, count * values);
    for (size_t i = 0; statuses && i < count; i++)
        statuses[i] = status;
    return status;
}

static int fail_members(const description *spec, const batch *work, size_t first, size_t last, int status)
{
    const size_t values = work->point_count * spec->size;
    fill_with_nan(work->f, first * values, (last - first) * values);
    fill_with_nan(work->df, first * values, (last - first) * values);
    return refuse_all(last - first, 0, NULL, work->statuses ? work->statuses + first : NULL, status);
}

INLINE int group_size(int lanes, size_t left) { return left < (size_t)lanes ? (int)left : lanes; }

/* A model keeps one solver for single calls, since making its workspaces takes a tenth of a short solve. */
typedef struct kept_solver {
    int is_taken, is_made;
    solver engine;
} kept_solver;

static int solve_members(const instance *model, const batch *work, size_t first, size_t last,
                         const output_point *points, size_t valid)
{
    kept_solver *kept =
        work->k_count == 1 && model->kept && !WAS_LOCKED(&model->kept->is_taken) ? model->kept : NULL;
    solver own[MOST_K_LANES], *solvers = kept ? &kept->engine : own;
    const int width = spec_of(model)->k_step ? group_size(k_lane_count(), last - first) : 1;
    int worst = SUCCESS;
    for (int i = 0; i < width && !(kept && kept->is_made); i++)
        worst = int_max(worst, solver_init(solvers + i, model));
    if (worst)
        fail_members(spec_of(model), work, first, last, worst);
    for (size_t i = first, is_ready = !worst; i < last && is_ready; i += width)
        worst = int_max(worst, solve_group(solvers, work, i, group_size(width, last - i), points, valid));
    const int stays = kept && (kept->is_made = !solvers->memory.failed);
    for (int i = 0; i < width && !stays; i++)
        solver_clear(solvers + i);
    if (kept)
        release_lock(&kept->is_taken);
    return worst;
}

static int lacks_arguments(const description *spec, const batch *work, const double *results)
{
    return (!work->k && spec->has_wavenumber) || !work->start || !work->f0 ||
           (!work->df0 && spec->states > spec->dim) || (work->point_count && (!work->tau || !results));
}

/* How many wavenumbers go to one workspace. Threads need several shares each, to finish together. */
static size_t share_size(size_t count)
{
#if defined(_OPENMP) && _OPENMP >= 201107
    count /= 64;
#endif
    return (count / (2 * MOST_K_LANES) + 1) * (2 * MOST_K_LANES);
}

static int run_batch(const instance *model, const batch *work)
{
    if (!work->k_count)
        return SUCCESS;
    const description *spec = spec_of(model);
    if (lacks_arguments(spec, work, work->f))
        return fail_members(spec, work, 0, work->k_count, BAD_ARGUMENT);
    output_point one,
        *points = work->point_count > 1 ? (output_point *)calloc(work->point_count, sizeof one) : &one;
    if (!points)
        return fail_members(spec, work, 0, work->k_count, OUT_OF_MEMORY);
    const size_t valid = sort_points(model, work, points), each = share_size(work->k_count),
                 shares = (work->k_count + each - 1) / each;
    int worst = SUCCESS;
#if defined(_OPENMP) && _OPENMP >= 201107 /* 3.1 has reductions to a maximum */
#pragma omp parallel for schedule(dynamic) reduction(max : worst) if (shares > 1)
#endif
    for (size_t share = 0; share < shares; share++) {
        size_t last = share + 1 < shares ? (share + 1) * each : work->k_count;
        worst = int_max(worst, solve_members(model, work, share * each, last, points, valid));
    }
    free(points == &one ? NULL : points);
    return worst;
}

#endif
