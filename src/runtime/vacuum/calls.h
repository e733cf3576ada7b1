/* vacuum, spectrum and particles: checks the arguments, shares out the wavenumbers, and takes the limit at an
   open or infinite end. */
#ifndef FSNC_CALLS_H
#define FSNC_CALLS_H
#include "runtime/vacuum/together.h"

typedef struct {
    size_t k_count, point_count;
    const double *k, *tau;
    double tolerance;
    double *results;
    int *statuses;
    int is_counting;
} vacuum_work;

/* Its powers must be in range. */
static int check_wavenumber(const vacuum_state *v, double k)
{
    const power_list *powers = &v->calm.builder.powers;
    if (!(k >= 0 && is_finite(k)))
        return BAD_WAVENUMBER;
    for (int p = 0; p < powers->count; p++)
        if (!(integer_power(k, powers->of[p]) < sqrt(HUGE_STATE) * sqrt(sqrt(HUGE_STATE))))
            return OUT_OF_RANGE;
    return SUCCESS;
}

INLINE int is_open_end(const instance *model, double tau)
{
    const extent *r = &model->range;
    return !r->closed[1] && (tau == r->domain[1] || (r->domain[1] == DBL_MAX && tau > DBL_MAX));
}

enum { END_POINTS = 3 };

/* Adds points toward the upper end, with the indices that follow the caller's, and sorts them in. */
static size_t add_end_points(vacuum_state *v, output_point *points, size_t count, size_t index)
{
    stretch_builder *b = &v->calm.builder;
    stretch *s = v->calm.side;
    const int last = approach_end(b, s, 1, END_OCTAVES), step = last == END_OCTAVES ? (int)LIMIT_OCTAVES : 1;
    if (last < END_POINTS || !(change_beyond(b, s, 1, last, v->calm.k) <= CALM_BUDGET * v->calm.tolerance))
        return count;
    for (int i = 0; i < END_POINTS; i++) {
        place_near_end(b->model, s, 1, last - step * (END_POINTS - 1 - i));
        points[count].tau = s->lo;
        points[count].index = index + i;
        count += domain_holds(b->model, s->lo);
    }
    qsort(points, count, sizeof *points, compare_points);
    return count;
}

/* Whether three results, `stride` apart, have settled, or close in so fast that less than `bound` is left. */
static int has_limit(const double *r, int stride, double bound)
{
    const double before = fabs(r[stride] - r[0]), last = fabs(r[2 * stride] - r[stride]);
    return last <= SETTLED_LIMIT * bound || (last <= bound && !(before < 2 * last));
}

/* Squares the roots. At an open end the root is that of the last point. */
static int write_squares(const instance *model, const vacuum_work *work, int width, const double *roots,
                         double *to)
{
    const double *near = roots + work->point_count * width, *far = near + (END_POINTS - 1) * width;
    int worst = SUCCESS;
    for (size_t i = 0; i < work->point_count * width; i++) {
        const int c = (int)(i % width), is_limit = is_open_end(model, work->tau[i / width]);
        const double root = is_limit ? far[c] : roots[i],
                     unit = work->is_counting ? length_of(1, root) : root;
        int status = !is_limit ? (domain_holds(model, work->tau[i / width]) ? SUCCESS : BAD_POINT)
                     : has_limit(near + c, width, work->tolerance * unit) ? SUCCESS
                                                                          : BAD_POINT;
        if (root * root > DBL_MAX ||
            (!work->is_counting && root > 0 && root * root * work->tolerance < DBL_MIN * DBL_EPSILON * 8))
            status = OUT_OF_RANGE;
        to[i] = status ? NAN : root * root;
        worst = int_max(worst, status);
    }
    return worst;
}

/* One wavenumber's, with room for the points toward the end. */
typedef struct {
    output_point *points;
    double *roots;
    int status, has_begun;
} vacuum_results;

/* Finds all that the calm runs give. */
static void begin_wavenumber(vacuum_state *v, const vacuum_work *work, size_t member, vacuum_results *r)
{
    const instance *model = v->engine.path.model;
    const double k = spec_of(model)->has_wavenumber || spec_of(model)->hides_k ? work->k[member] : 1;
    const batch listed = {0, work->point_count, NULL, NULL, NULL, NULL, 0, work->tau, NULL, NULL, NULL, 0};
    int wants_end = 0;
    v->rest_count = 0;
    r->status = v->engine.memory.failed              ? (int)OUT_OF_MEMORY
                : work->tolerance < 16 * DBL_EPSILON ? (int)OUT_OF_PRECISION
                                                     : check_wavenumber(v, k);
    r->status = r->status ? r->status : begin_run(&v->calm, k, work->tolerance);
    r->has_begun = !r->status;
    if (r->status)
        return;
    size_t count = sort_points(model, &listed, r->points);
    for (size_t i = 0; i < work->point_count; i++)
        wants_end |= is_open_end(model, work->tau[i]);
    count = wants_end ? add_end_points(v, r->points, count, work->point_count) : count;
    fail_values(r->roots, (work->point_count + END_POINTS) * v->runs.width);
    r->status = (work->is_counting ? find_numbers : find_amplitudes)(v, r->points, count, r->roots);
}

static int finish_wavenumber(vacuum_state *v, const vacuum_work *work, size_t member, const vacuum_results *r)
{
    const int width = v->runs.width;
    if (!r->has_begun)
        return r->status;
    const int status = !v->rest_count
                           ? (int)SUCCESS
                           : follow_state(v, work->is_counting ? measure_number : measure_amplitudes, v->rest,
                                          v->rest_count, r->roots);
    return int_max(int_max(r->status, status),
                   write_squares(v->engine.path.model, work, width, r->roots,
                                 work->results + member * work->point_count * width));
}

static int follow_wavenumbers(const instance *model, const vacuum_work *work, size_t first, size_t last,
                              int fault)
{
    const size_t room = work->point_count + END_POINTS + 1;
    const int lanes = spec_of(model)->k_step ? group_size(k_lane_count(), last - first) : 1;
    vacuum_state states[MOST_K_LANES];
    vacuum_results results[MOST_K_LANES];
    int worst = SUCCESS;
    for (int i = 0; i < lanes; i++) {
        fault = int_max(fault, state_init(states + i, model, room, work->is_counting));
        results[i].points = TAKE_RAW(&states[i].engine.memory, output_point, room);
        results[i].roots = TAKE_RAW(&states[i].engine.memory, double, room *spec_of(model)->size);
    }
    if (fault)
        worst = refuse_all(last - first, 0, NULL, work->statuses ? work->statuses + first : NULL, fault);
    for (; first < last && !fault; first += lanes) {
        const int count = group_size(lanes, last - first);
        for (int i = 0; i < count; i++)
            begin_wavenumber(states + i, work, first + i, results + i);
        run_together(states, count);
        for (int i = 0; i < count; i++) {
            const int status = finish_wavenumber(states + i, work, first + i, results + i);
            if (work->statuses)
                work->statuses[first + i] = status;
            worst = int_max(worst, status);
        }
    }
    for (int i = 0; i < lanes; i++)
        solver_clear(&states[i].engine);
    return worst;
}

static int run_vacuum_work(const instance *model, const vacuum_work *work)
{
    const description *spec = spec_of(model);
    const size_t each = share_size(work->k_count), shares = (work->k_count + each - 1) / each;
    const int lacks = (!work->k && (spec->has_wavenumber || spec->hides_k)) ||
                      (work->point_count && (!work->tau || !work->results));
    const int fault = lacks                                        ? (int)BAD_ARGUMENT
                      : work->tolerance > 0 && work->tolerance < 1 ? (int)SUCCESS
                                                                   : (int)BAD_TOLERANCE;
    int worst = SUCCESS;
    fail_values(work->results, work->k_count * work->point_count * (work->is_counting ? 1 : spec->size));
#if defined(_OPENMP) && _OPENMP >= 201107 /* 3.1 has reductions to a maximum */
#pragma omp parallel for schedule(dynamic) reduction(max : worst) if (shares > 1)
#endif
    for (size_t share = 0; share < shares; share++)
        worst = int_max(worst,
                        follow_wavenumbers(model, work, share * each,
                                           share + 1 < shares ? (share + 1) * each : work->k_count, fault));
    return worst;
}

/* f0 and df0 are by solution and unknown; df0 may be NULL. All stay as they are on a failure. */
static int give_state(const instance *model, double k, double tau, double *f0, double *df0, double *err)
{
    const int d = spec_of(model)->dim;
    vacuum_state v;
    double error = 0;
    int status = state_init(&v, model, 0, 0);
    k = spec_of(model)->has_wavenumber || spec_of(model)->hides_k ? k : 1;
    status = status                     ? status
             : !f0                      ? (int)BAD_ARGUMENT
             : domain_holds(model, tau) ? check_wavenumber(&v, k)
                                        : (int)BAD_POINT;
    if (!status) {
        v.calm.k = k;
        v.calm.tolerance = v.calm.stations = 0;
        give_wavenumber(&v.calm.builder, k);
        status = vacuum_at_point(&v, tau, LARGEST_VACUUM_ERROR, &error);
    }
    if (!status) {
        start_from(&v, tau, error);
        const double size = times_two_to(total_size(v.f0, d * d), v.exponent),
                     slope = times_two_to(total_size(v.df0, d * d), v.exponent);
        status = !(error <= LARGEST_VACUUM_ERROR)                                  ? OUT_OF_PRECISION
                 : lesser(size, slope) > TINY && greater(size, slope) < HUGE_STATE ? SUCCESS
                                                                                   : OUT_OF_RANGE;
    }
    for (int i = 0; i < 2 * d * d && !status; i++) {
        f0[i] = times_two_to(((const double *)v.f0)[i], v.exponent);
        if (df0)
            df0[i] = times_two_to(((const double *)v.df0)[i], v.exponent);
    }
    if (err && !status)
        *err = error;
    solver_clear(&v.engine);
    return status;
}

#endif
