/* The state that is the vacuum at the lower end of the domain: its power and its particles, for one k. It
   stays the vacuum to the end of the first calm run, and from there the solver takes its solutions on. */
#ifndef FSNC_STATE_H
#define FSNC_STATE_H
#include "runtime/amplitudes/phase_free.h"
#include "runtime/vacuum/calm.h"

/* How to count the particles at a point: beta = rows (f, f') 2^exponent. */
typedef struct {
    cx *rows;
    int exponent;
    double error;
} particle_counter;

typedef struct {
    solver engine;
    phase_free runs;
    calm_run calm;
    cx *values, *slopes; /* of orthonormal solutions, by columns; to be multiplied by 2^exponent */
    int exponent;
    cx *f0, *df0, *scratch; /* where the solver takes over, by solution */
    double start, start_error;
    int start_exponent, is_slow;
    const output_point *rest; /* the points past the first calm run, which are left to the solver */
    size_t rest_count;
    output_point *points;
    particle_counter *counters; /* by the index of a point */
} vacuum_state;

static int state_init(vacuum_state *v, const instance *model, size_t point_count, int is_counting)
{
    const description *spec = spec_of(model);
    const size_t size = (size_t)spec->dim * spec->dim;
    arena *memory = &v->engine.memory;
    if (solver_init(&v->engine, model))
        return OUT_OF_MEMORY;
    phase_free_init(&v->runs, &v->engine, spec->dim, is_counting ? 1 : spec->size, point_count);
    v->runs.context = v;
    v->is_slow = 0;
    calm_init(&v->calm, model, memory);
    v->values = TAKE_RAW(memory, cx, size);
    v->slopes = TAKE_RAW(memory, cx, size);
    v->f0 = TAKE_RAW(memory, cx, size);
    v->df0 = TAKE_RAW(memory, cx, size);
    v->scratch = TAKE_RAW(memory, cx, 2 * size);
    v->points = TAKE_RAW(memory, output_point, point_count);
    v->counters = TAKE_RAW(memory, particle_counter, is_counting * point_count);
    for (size_t i = 0; i < is_counting * point_count && !memory->failed; i++)
        v->counters[i].rows = TAKE_RAW(memory, cx, 2 * size);
    return memory->failed ? OUT_OF_MEMORY : SUCCESS;
}

/* Sets *error to that of the result. Unknowns that W makes nearly dependent amplify the rounding. */
static int normalise_state(vacuum_state *v, const stretch *s, const station_state *found, double *error)
{
    const int d = spec_of(v->engine.path.model)->dim;
    const double loss = s->is_conserved ? orthonormalise(v->values, found->slope, s, &v->calm.builder.powers,
                                                         d, v->calm.k, v->scratch)
                                        : 0;
    if (loss == 0)
        return s->is_conserved && has_positive_diagonal(s, d) ? NO_VACUUM : BAD_KINETIC;
    *error = found->error + found->rounding * sqrt(loss) + (s->kinetic_rounding + DBL_EPSILON) * loss;
    multiply(v->slopes, found->slope, v->values, d, d, d);
    v->exponent = -s->kinetic_exponent / 2;
    return SUCCESS;
}

/* The vacuum at any point, whose stretch is left in `side`. */
static int vacuum_at_point(vacuum_state *v, double tau, double limit, double *error)
{
    calm_run *c = &v->calm;
    const int status = find_side_slope(c, tau, limit, error);
    return status ? status : normalise_state(v, c->side, &c->found, error);
}

/* Makes the vacuum that was normalised last the solver's initial values. */
static void start_from(vacuum_state *v, double tau, double error)
{
    const int d = spec_of(v->engine.path.model)->dim;
    for (int e = 0; e < d * d; e++) {
        v->f0[e] = v->values[e % d * d + e / d];
        v->df0[e] = v->slopes[e % d * d + e / d];
    }
    v->start = tau;
    v->start_error = error;
    v->start_exponent = v->exponent;
}

/* The same for the end of the run. */
static int hand_over(vacuum_state *v)
{
    calm_run *c = &v->calm;
    know_station(c);
    double error = 0;
    const int status = c->known.error < 1 ? normalise_state(v, c->here, &c->known, &error) : (int)NO_VACUUM;
    if (!status)
        start_from(v, c->here->lo, greater(c->excited - c->known.error, 0) + error);
    v->is_slow = c->known.fastest * fabs(c->here->half) < SERIES_PHASE;
    return status;
}

static batch handed_problem(const vacuum_state *v)
{
    const batch problem = {1,    0,    &v->calm.k, &v->start, &v->f0->re, &v->df0->re, v->calm.tolerance,
                           NULL, NULL, NULL,       NULL,      0};
    return problem;
}

/* The solver's results for these points. */
static int follow_state(vacuum_state *v, measure_function *measure, const output_point *points, size_t count,
                        double *roots)
{
    const batch problem = handed_problem(v);
    v->runs.measure = measure;
    return count && !(v->start_error < v->calm.tolerance)
               ? (int)OUT_OF_PRECISION
               : measure_to_tolerance(&v->runs, &problem, points, count, v->is_slow, roots);
}

/* An admixture of negative frequency changes each amplitude by at most that share of itself. */
static void measure_amplitudes(void *context, const output_point *point, const solution_point *solutions,
                               measured *results)
{
    const vacuum_state *v = (const vacuum_state *)context;
    const description *spec = spec_of(v->engine.path.model);
    (void)point;
    for (int c = 0; c < spec->size; c++) {
        double size = 0, error = 0;
        for (int j = 0; j < spec->dim; j++) {
            size = length_of(size, cx_abs(solutions[j].f[c]));
            error = length_of(error, solutions[j].errors[c]);
        }
        results[c].value = times_two_to(size, v->start_exponent);
        results[c].error = times_two_to(ERROR_MARGIN * error + v->start_error * size, v->start_exponent);
        results[c].bound = v->calm.tolerance * results[c].value;
    }
}

/* The roots of the powers at ascending points, but for `rest`. Each of them is a start of its own. */
static int find_amplitudes(vacuum_state *v, const output_point *points, size_t count, double *roots)
{
    calm_run *c = &v->calm;
    double error = 0;
    int worst = SUCCESS, status = SUCCESS;
    for (; count; points++, count--) {
        status = extend_run(c, points->tau);
        status = status ? status : vacuum_at_point(v, points->tau, CALM_BUDGET * c->tolerance, &error);
        if (status)
            break;
        start_from(v, points->tau, c->excited + error);
        worst = int_max(worst, follow_state(v, measure_amplitudes, points, 1, roots));
    }
    if (!count || status == BAD_KINETIC)
        return int_max(worst, status);
    status = hand_over(v);
    v->rest = points;
    v->rest_count = status ? 0 : count;
    return int_max(worst, status);
}

/* f' - Z f is zero for positive frequency, and F^H W times it is beta, in an orthonormal basis of the rest.
 */
static void set_counter(vacuum_state *v, particle_counter *counter, const stretch *s, const cx *slope,
                        double error)
{
    const int d = spec_of(v->engine.path.model)->dim;
    cx *adjoint = v->scratch, *of_slopes = counter->rows + d * d;
    for (int e = 0; e < d * d; e++)
        adjoint[e] = cx_conj(v->values[e % d * d + e / d]);
    multiply(of_slopes, adjoint, s->kinetic, d, d, d);
    multiply(counter->rows, of_slopes, slope, d, d, d);
    counter->exponent = -v->exponent;
    counter->error = error;
}

static void measure_number(void *context, const output_point *point, const solution_point *solutions,
                           measured *result)
{
    const vacuum_state *v = (const vacuum_state *)context;
    const description *spec = spec_of(v->engine.path.model);
    const particle_counter *counter = v->counters + point->index;
    const int d = spec->dim;
    double size = 0, error = 0;
    for (int i = 0; i < d * d; i++) {
        const solution_point *s = solutions + i / d;
        const cx *of_values = counter->rows + i % d * d, *of_slopes = of_values + d * d;
        cx beta = cx_of(0, 0);
        double own = 0;
        for (int l = 0; l < d; l++) {
            beta = cx_sub(cx_addmul(beta, of_slopes[l], s->df[l]), cx_mul(of_values[l], s->f[l]));
            own = length_of(own,
                            length_of(cx_abs(of_values[l]) * (s->errors[l] + DBL_EPSILON * cx_size(s->f[l])),
                                      cx_abs(of_slopes[l]) * s->errors[spec->size + l]));
        }
        size = length_of(size, cx_abs(beta));
        error = length_of(error, own);
    }
    result->value = times_two_to(size, counter->exponent + v->start_exponent);
    const double unit = length_of(1, result->value);
    result->error = ERROR_MARGIN * times_two_to(error, counter->exponent + v->start_exponent) +
                    (v->start_error + counter->error) * unit;
    result->bound = v->calm.tolerance * unit;
}

/* Where the particles of a point after the first run are counted: at the start of a run that holds it, since
   their number stays, or else at the point itself. *anchor is that start, or NaN while there is no run. */
static int place_counter(vacuum_state *v, output_point *point, particle_counter *at_anchor, double *anchor)
{
    calm_run *c = &v->calm;
    const int d = spec_of(v->engine.path.model)->dim;
    particle_counter *counter = v->counters + point->index;
    double error;
    int status = is_finite(*anchor) ? extend_run(c, point->tau) : (int)NO_VACUUM;
    while (status == NO_VACUUM) {
        *anchor = NAN;
        status = begin_later_run(c, point->tau);
        status = status ? status : normalise_state(v, c->here, &c->known, &error);
        if (status)
            break;
        *anchor = c->here->lo;
        set_counter(v, at_anchor, c->here, c->known.slope, error);
        status = extend_run(c, point->tau);
    }
    if (status == BAD_KINETIC)
        return status;
    if (status) {
        status = vacuum_at_point(v, point->tau, CALM_BUDGET * c->tolerance, &error);
        if (!status)
            set_counter(v, counter, c->side, c->found.slope, error);
        return status;
    }
    if (c->k < c->here->safe_from &&
        (status = find_side_slope(c, point->tau, CALM_BUDGET * c->tolerance, &error)) != 0)
        return status;
    memcpy(counter->rows, at_anchor->rows, sizeof(cx) * 2 * d * d);
    counter->exponent = at_anchor->exponent;
    counter->error = at_anchor->error + c->excited;
    point->tau = *anchor;
    return SUCCESS;
}

/* The roots of the numbers of particles at ascending points, but for `rest`. The last counter is spare. */
static int find_numbers(vacuum_state *v, const output_point *points, size_t count, double *roots)
{
    calm_run *c = &v->calm;
    int worst = SUCCESS, status = SUCCESS;
    double error, anchor = NAN;
    for (; count && (status = extend_run(c, points->tau)) == SUCCESS; points++, count--) {
        const int own = vacuum_at_point(v, points->tau, CALM_BUDGET * c->tolerance, &error);
        roots[points->index] = own ? NAN : 0;
        worst = int_max(worst, own);
    }
    status = !count || status == BAD_KINETIC ? status : hand_over(v);
    if (!count || status)
        return int_max(worst, status);
    v->rest = v->points;
    for (size_t i = 0; i < count; i++) {
        v->points[v->rest_count] = points[i];
        status = place_counter(v, v->points + v->rest_count, v->counters + v->runs.room - 1, &anchor);
        worst = int_max(worst, status);
        v->rest_count += !status;
    }
    return worst;
}

#endif
