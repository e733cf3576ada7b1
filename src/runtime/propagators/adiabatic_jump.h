/* The propagator for any large rate: a mass, a centrifugal term, a level splitting, stiff friction. It
   crosses one adiabatic interval. Those shrink geometrically toward a turning point or a crossing, so the
   cost grows as the logarithm of the rate. An attempt costs several steps, so one is made only once the
   trajectory grows monotonous. */
#ifndef FSNC_ADIABATIC_JUMP_H
#define FSNC_ADIABATIC_JUMP_H
#include "runtime/adiabatic/interval.h"
#include "runtime/propagators/propagator.h"

typedef struct {
    const instance *model;
    arena *memory;
    const trajectory *of;
    adiabatic_interval *interval; /* NULL until the first attempt */
    observer results;
    double last_length, trend;
    int was_shortened, crossings;
    int last_interval; /* the number of the trajectory's interval that it crossed last */
    cx *amplitudes, *matrix, *state;
    double *added;
} adiabatic_jumper;

static void *adiabatic_create(const instance *model, arena *memory)
{
    adiabatic_jumper *j = TAKE(memory, adiabatic_jumper, 1);
    if (j) {
        j->model = model;
        j->memory = memory;
    }
    return j;
}

static void adiabatic_restart(void *self)
{
    adiabatic_jumper *j = (adiabatic_jumper *)self;
    j->last_interval = -1;
    j->crossings = 0;
}

static int adiabatic_prepare(adiabatic_jumper *j)
{
    const size_t n = (size_t)spec_of(j->model)->states;
    if (j->interval || (j->interval = TAKE_RAW(j->memory, adiabatic_interval, 1)) == NULL)
        return !j->memory->failed;
    interval_init(j->interval, j->model, j->memory);
    observer_init(&j->results, j->model, j->memory);
    j->amplitudes = TAKE_RAW(j->memory, cx, n);
    j->state = TAKE_RAW(j->memory, cx, n);
    j->matrix = TAKE_RAW(j->memory, cx, n * n);
    j->added = TAKE_RAW(j->memory, double, n);
    return !j->memory->failed;
}

/* Lengths follow their own trend, which is geometric near a singular point. */
static double first_length(adiabatic_jumper *j, const trajectory *t)
{
    arithmetic *at = &j->interval->equations;
    if (j->last_interval == t->intervals)
        return j->last_length * j->trend;
    j->last_length = 0;
    set_wavenumber(at, t->k);
    expand(at, wide_of(t->tau), t->direction * LEAST_GAP / t->rate, ROOT_TERMS, 0);
    return 2 * lesser(at->radius, at->reach);
}

static offer adiabatic_offer(void *self, trajectory *t, const output_queue *q)
{
    adiabatic_jumper *j = (adiabatic_jumper *)self;
    const int n = spec_of(t->model)->states;
    const double left = fabs(t->goal - t->tau);
    offer o = {0, JUMP_COST * n * n, 0};
    const int has_dense_points =
        q->left > FEW_POINTS && t->rate * fabs(pending(q, FEW_POINTS)->tau - t->tau) < DENSE_POINTS_PHASE;
    if (t->allowed.steps_only || !is_monotonous(t) || (has_dense_points && t->patience > 0))
        return o;
    if (t->rate * history_reach(t->model, t->tau, t->direction) < LEAST_GAP / 2 || !adiabatic_prepare(j)) {
        t->calm_since = t->tau;
        t->patience = greater(t->patience, LEAST_PATIENCE);
        return o;
    }
    adiabatic_interval *a = j->interval;
    a->basis.k = t->k;
    a->basis.accuracy = greater(t->allowed.jump / 2, LEAST_INTERVAL_ERROR);
    a->basis.is_wary = j->crossings > MANY_INTERVALS;
    a->start = t->tau;
    double length = first_length(j, t), factor = 0.5;
    length = left < INTERVAL_STRETCH * length ? left : left < 1.5 * length ? left / 2 : length;
    for (int tries = 0; tries < MOST_REFUSALS && factor > 0 && factor < 1; tries++) {
        a->end = length == left ? t->goal : t->tau + t->direction * length;
        factor = a->end == t->tau ? 0 : attempt_interval(a, pending(q, 0)->tau);
        length = fabs(a->end - t->tau) * factor;
        j->was_shortened = tries > 0;
        t->work_left -= (a->is_refined ? REFINED_INTERVAL_COST : INTERVAL_COST) * n * n * int_min(n, LANES);
    }
    if (factor == 1) {
        o.length = length;
        o.is_enough = 1;
        return o;
    }
    lose_patience(t);
    return o;
}

/* From slopes by x to slopes by tau. */
static void adiabatic_state(adiabatic_jumper *j, double tau)
{
    const description *spec = spec_of(j->model);
    const int n = spec->states;
    const double unit = 1 / j->interval->half,
                 weight = lesser(correlation_weight(j->of), j->interval->basis.stall > 1 ? INFINITY : 2);
    interval_matrix(j->interval, tau, j->amplitudes, j->matrix, j->added);
    for (int e = spec->dim * n; e < n * n; e++)
        j->matrix[e] = cx_scale(j->matrix[e], unit);
    for (int i = 0; i < n; i++)
        j->added[i] *= i < spec->dim ? weight : weight * fabs(unit);
    multiply(j->state, j->matrix, j->amplitudes, n, n, 1);
}

static void observe_adiabatic(void *self, output_queue *q, double tau)
{
    adiabatic_jumper *j = (adiabatic_jumper *)self;
    adiabatic_state(j, tau);
    observe_state(&j->results, q, tau, j->state, j->matrix, j->added);
}

/* Splits the state into the clusters. Returns zero, and changes nothing, if they are not independent. */
static int enter_interval(adiabatic_jumper *j, trajectory *t)
{
    const description *spec = spec_of(j->model);
    adiabatic_interval *a = j->interval;
    const int n = spec->states;
    memcpy(a->scratch, a->ends[0], sizeof(cx) * n * n);
    set_identity(j->matrix, n);
    for (int i = spec->dim; i < n; i++)
        j->matrix[i * (n + 1)].re = a->half;
    if (!divide_left(a->scratch, n, j->matrix, n))
        return 0;
    multiply(j->amplitudes, j->matrix, t->state, n, n, 1);
    multiply(j->state, a->ends[0], j->amplitudes, n, n, 1);
    for (int i = 0; i < n; i++) {
        const double unit = i < spec->dim ? 1 : 1 / a->half;
        j->added[i] = cx_size(cx_sub(cx_scale(j->state[i], unit), t->state[i]));
        for (int l = 0; l < n; l++)
            j->added[i] += a->errors[i * n + l] * cx_size(j->amplitudes[l]) * fabs(unit);
    }
    uncertainty_add(&t->errors, j->added);
    memset(j->added, 0, sizeof(double) * n);
    uncertainty_carry(&t->errors, j->matrix, j->added);
    return 1;
}

/* The error of a rate is that of the coefficients, which turns a lone mode's phase and spares its size. */
static void set_phases_aside(adiabatic_interval *a, trajectory *t)
{
    for (int j = 0; j < a->clusters.count; j++) {
        const cx rate = central_rate(a, j);
        a->shifts[j] = 0;
        if (!a->is_refined || a->clusters.end[j] - a->clusters.first[j] > 1)
            continue;
        a->shifts[j] = shift_phase(t, a->drift[j], j) * (rate.im < 0 ? -1 : 1);
        if (t->allowed.blind_run)
            a->drift[j] = lesser(a->drift[j], a->basis.accuracy + REFINED_GROWTH_ERROR * cx_size(rate) +
                                                  a->drift[j] * fabs(rate.re) / cx_size(rate));
    }
}

static int adiabatic_carry(void *self, trajectory *t, output_queue *q)
{
    adiabatic_jumper *j = (adiabatic_jumper *)self;
    adiabatic_interval *a = j->interval;
    const dense_output points = {j, observe_adiabatic, NULL};
    const double length = fabs(2 * a->half),
                 room = lesser(0.9 * a->room, pow(8 * a->excess + DBL_EPSILON, -1.0 / INTERVAL_POWER));
    j->of = t;
    t->has_pooled_errors |= a->clusters.has_blocks;
    if (!enter_interval(j, t)) {
        lose_patience(t);
        return SUCCESS;
    }
    j->crossings++;
    set_phases_aside(a, t);
    t->rate = a->clusters.fastest / fabs(a->half);
    deliver_points(q, &points, points_up_to(q, a->end));
    if (!q->left)
        return SUCCESS;
    adiabatic_state(j, a->end);
    memcpy(t->state, j->state, sizeof(cx) * t->errors.count);
    memset(t->low, 0, sizeof(cx) * t->errors.count);
    uncertainty_carry(&t->errors, j->matrix, j->added);
    /* Only a length that something has limited shows a fall. */
    const double least = j->was_shortened || room < INTERVAL_STRETCH ? 0.3 : 1;
    j->trend = greater(least, lesser(j->last_length > 0 ? length / j->last_length : 1, 6)) * lesser(room, 2);
    j->last_length = length;
    j->last_interval = ++t->intervals;
    t->tau = t->calm_since = a->end;
    t->patience = 0;
    return SUCCESS;
}

static const propagator adiabatic_jumps = {
    adiabatic_create, adiabatic_restart, adiabatic_offer, adiabatic_carry, NULL, NULL};

#endif
