/* vacuum, spectrum and particles: checks the arguments, shares out the wavenumbers, and takes the limit at an
   open or infinite end. */
#ifndef FSNC_CALLS_H
#define FSNC_CALLS_H
#include "runtime/vacuum/state.h"

typedef struct {
    size_t k_count, point_count;
    const double *k, *tau;
    double tolerance;
    double *results;
    int *statuses;
    int counts_particles;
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

/* Adds two points toward the upper end, with the indices that follow the caller's, and sorts them in. */
static size_t add_end_points(vacuum_state *v, output_point *points, size_t count, size_t index)
{
    stretch_builder *b = &v->calm.builder;
    const double far = point_toward_end(b, v->calm.side, 1, END_OCTAVES), end = b->model->range.domain[1];
    double near = point_toward_end(b, v->calm.side, 1, LIMIT_OCTAVES);
    near = near < far ? near : end == DBL_MAX ? far - fabs(far) / 2 : far - (end - far);
    if (!domain_holds(b->model, near))
        return count;
    const output_point both[2] = {{near, index}, {far, index + 1}};
    memcpy(points + count, both, sizeof both);
    qsort(points, count + 2, sizeof *points, compare_points);
    return count + 2;
}

/* Squares the roots. At an open end the root is that of the last point, if the one before agrees. */
static int write_squares(const instance *model, const vacuum_work *work, int width, const double *roots,
                         double *to)
{
    const double *near = roots + work->point_count * width, *far = near + width;
    int worst = SUCCESS;
    for (size_t i = 0; i < work->point_count * width; i++) {
        const int c = (int)(i % width), is_limit = is_open_end(model, work->tau[i / width]);
        const double root = is_limit ? far[c] : roots[i],
                     unit = work->counts_particles ? length_of(1, root) : root;
        int status = !is_limit ? (domain_holds(model, work->tau[i / width]) ? SUCCESS : BAD_POINT)
                     : fabs(near[c] - root) <= work->tolerance * unit ? SUCCESS
                                                                      : BAD_POINT;
        if (root * root > DBL_MAX || (!work->counts_particles && root > 0 &&
                                      root * root * work->tolerance < DBL_MIN * DBL_EPSILON * 8))
            status = OUT_OF_RANGE;
        to[i] = status ? NAN : root * root;
        worst = int_max(worst, status);
    }
    return worst;
}

/* `points` and `roots` are scratch, for two points more than the caller's. */
static int follow_vacuum(vacuum_state *v, const vacuum_work *work, size_t member, output_point *points,
                         double *roots)
{
    const instance *model = v->engine.path.model;
    const int width = v->runs.width;
    const double k = spec_of(model)->has_wavenumber || spec_of(model)->hides_k ? work->k[member] : 1;
    const batch listed = {0, work->point_count, NULL, NULL, NULL, NULL, 0, work->tau, NULL, NULL, NULL, 0};
    int status = work->tolerance < 16 * DBL_EPSILON ? (int)OUT_OF_PRECISION : check_wavenumber(v, k),
        wants_end = 0;
    status = status ? status : begin_run(&v->calm, k, work->tolerance);
    if (status)
        return status;
    size_t count = sort_points(model, &listed, points);
    for (size_t i = 0; i < work->point_count; i++)
        wants_end |= is_open_end(model, work->tau[i]);
    count = wants_end ? add_end_points(v, points, count, work->point_count) : count;
    fail_values(roots, (work->point_count + 2) * width);
    status = (work->counts_particles ? find_particles : find_amplitudes)(v, points, count, roots);
    return int_max(
        status, write_squares(model, work, width, roots, work->results + member * work->point_count * width));
}

static int follow_vacua(const instance *model, const vacuum_work *work, size_t first, size_t last, int fault)
{
    const size_t room = work->point_count + 3;
    vacuum_state v;
    fault = int_max(fault, state_init(&v, model, room, work->counts_particles));
    output_point *points = TAKE_RAW(&v.engine.memory, output_point, room);
    double *roots = TAKE_RAW(&v.engine.memory, double, room *spec_of(model)->size);
    int worst = SUCCESS;
    for (size_t i = first; i < last; i++) {
        const int status = fault                    ? fault
                           : v.engine.memory.failed ? (int)OUT_OF_MEMORY
                                                    : follow_vacuum(&v, work, i, points, roots);
        if (work->statuses)
            work->statuses[i] = status;
        worst = int_max(worst, status);
    }
    solver_clear(&v.engine);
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
    fail_values(work->results, work->k_count * work->point_count * (work->counts_particles ? 1 : spec->size));
#ifdef _OPENMP
#pragma omp parallel for schedule(dynamic) reduction(max : worst) if (shares > 1)
#endif
    for (size_t share = 0; share < shares; share++)
        worst = int_max(worst, follow_vacua(model, work, share * each,
                                            share + 1 < shares ? (share + 1) * each : work->k_count, fault));
    return worst;
}

/* f0 and df0 are by solution and unknown; df0 may be NULL. All stay as they are on a failure. */
static int give_vacuum(const instance *model, double k, double tau, double *f0, double *df0, double *err)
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
