/* The propagator that works anywhere: one Taylor step of the equations themselves, from where the trajectory
   stands. The series is expanded first, and the step is then as long as its error allows, so none is wasted.
   The fundamental matrix rides in the spare lanes, to carry the covariance. */
#ifndef FSNC_TAYLOR_STEP_H
#define FSNC_TAYLOR_STEP_H
#include "runtime/propagators/precise_terms.h"
#include "runtime/propagators/propagator.h"

typedef struct {
    arithmetic equations;
    taylor_method method;
    precise_terms precise;
    observer results;
    const trajectory *of;
    double start, unit; /* x = (tau - start) / unit */
    double natural;     /* the last step that nothing cut short; zero if there is none */
    double stretch;     /* how much longer the next one may be */
    int natural_after;  /* the interval that it was */
    double stalled_at;
    double judged; /* the x at which `truncation` holds */

    /* At some point of the step: */
    cx *state, *low, *transfer;
    double *added;
    double *truncation, *rounding; /* by row */
} taylor_stepper;

static void *stepper_create(const instance *model, arena *memory)
{
    const description *spec = spec_of(model);
    taylor_stepper *s = TAKE_RAW(memory, taylor_stepper, 1);
    if (!s)
        return NULL;
    arithmetic_init(&s->equations, model, &spec->equations, MOST_STEP_TERMS, memory);
    method_init(&s->method, spec->dim, spec->states, spec->top_state, 2, 1 + spec->is_complex,
                spec->equations.results, memory);
    precise_init(&s->precise, spec, memory);
    observer_init(&s->results, model, memory);
    s->state = TAKE_RAW(memory, cx, spec->states);
    s->low = TAKE_RAW(memory, cx, spec->states);
    s->transfer = TAKE_RAW(memory, cx, (size_t)spec->states * spec->states);
    s->added = TAKE_RAW(memory, double, spec->states);
    s->truncation = TAKE_RAW(memory, double, spec->dim);
    s->rounding = TAKE_RAW(memory, double, spec->dim);
    return s;
}

static void stepper_restart(void *self)
{
    ((taylor_stepper *)self)->natural = ((taylor_stepper *)self)->stalled_at = 0;
}

/* How far a step would go. Any other propagator leaves the rate behind it. */
static double likely_step(const taylor_stepper *s, const trajectory *t)
{
    return s->natural > 0 && s->natural_after == t->intervals ? s->natural
           : t->rate > 0                                      ? STEP_PHASE / t->rate
                                                              : 0;
}

static offer stepper_offer(void *self, trajectory *t, const output_queue *q)
{
    (void)q;
    const int n = spec_of(t->model)->states;
    offer o = {greater(likely_step((const taylor_stepper *)self, t), TINY), STEP_COST * n * n, 0};
    return o;
}

/* Each row is multiplied by the power of the unit that its highest derivative, the first entry, asks for. */
static void load_equations(taylor_stepper *s, const trajectory *t)
{
    const description *spec = spec_of(t->model);
    s->method.cell_count = 0;
    for (int i = 0, exponent = 0; i < spec->equations.results; i++) {
        const entry *e = &spec->entries[i];
        value c = s->equations.results[i];
        exponent = row_exponent(&s->equations, i, exponent);
        double weight = entry_weight(t->k, e->k_power, s->unit, 2 - e->derivative, c->exponent - exponent);
        if (t->allowed.is_precise)
            s->precise.weights[i] =
                precise_weight(t->k, e->k_power, s->unit, 2 - e->derivative, c->exponent - exponent);
        if (!c->length)
            continue;
        cell *to =
            method_add(&s->method, e->row, slot_of(spec, e), e->is_imaginary, 0, c->c, c->length, weight);
        to->truncation += fabs(weight) * c->truncation;
        to->rounding += fabs(weight) * (c->rounding + (t->allowed.is_precise ? 0 : ROUNDOFF * fabs(c->c[0])));
    }
}

static int expand_solution(taylor_stepper *s, const trajectory *t, int terms)
{
    taylor_method *m = &s->method;
    load_equations(s, t);
    if (!method_begin(m))
        return 0;
    for (int j = 0; j < m->states; j++) {
        cx z = cx_scale(t->state[j], j < m->rows ? 1 : s->unit);
        memcpy(method_term(m, 0, j), &z, sizeof z);
    }
    s->precise.count = 0;
    if (t->allowed.is_precise && !find_precise_terms(&s->precise, m, &s->equations, t, terms))
        return 0;
    method_extend(m, terms);
    return 1;
}

/* The error of a step to x over what is allowed, with each unknown held to its own size. The fundamental
   matrix only carries errors, so it need only be roughly right. */
static double step_excess(taylor_stepper *s, double x, double accuracy)
{
    const taylor_method *m = &s->method;
    double *sizes = s->rounding, all = DBL_MIN, diagonal = 0;
    method_truncation(m, 2, s->judged = x, s->truncation);
    for (int row = 0; row < m->rows; row++) {
        sizes[row] = 0;
        for (int t = 5; t >= 0; t--)
            sizes[row] = sizes[row] * x / 3 + absolute_sum(method_term(m, t, row), 2);
        all += row < unknown_count(spec_of(s->of->model)) ? sizes[row] : TINY / NEGLIGIBLE_UNKNOWN;
    }
    for (int i = 0; i < 2 * m->states; i++)
        diagonal +=
            absolute_sum(method_term(m, m->terms - i % 2, i / 2) + m->first_lane + i / 2 * m->column_lanes,
                         m->column_lanes);
    double excess = diagonal * integer_power(x, m->terms - 1) / FUNDAMENTAL_ACCURACY;
    for (int row = 0; row < m->rows && is_finite(excess); row++)
        excess = greater(excess, s->truncation[row] / (sizes[row] + NEGLIGIBLE_UNKNOWN * all) / accuracy);
    return excess;
}

/* The longest step up to x that will do, or a far shorter guess. The error falls at least as x^terms. */
static double longest_step(taylor_stepper *s, double x, double accuracy)
{
    for (double before = INFINITY;
         x < before / 2 && x >= LEAST_STEP;) { /* the sizes fall too, so look again */
        double excess = step_excess(s, before = x, accuracy);
        x *= !is_finite(excess) ? OVERFLOW_SHRINK
             : excess <= 1      ? 1
                                : pow(excess, -1.0 / (s->method.terms - 1));
    }
    return x;
}

/* At least x, with three significant bits. */
INLINE double few_bits(double x)
{
    int exponent = binary_exponent(x) - 2;
    return times_two_to(ceil(times_two_to(x, -exponent)), exponent);
}

/* Steps have shrunk to nothing. If the coefficients have no value just ahead, or no series, that is why. */
static int explain_stalled_step(taylor_stepper *s, const trajectory *t)
{
#if WITH_FUNCTIONS
    const double near = t->direction * greater(TINY, STALL_DISTANCE * fabs(t->tau));
    if (spec_of(t->model)->is_rational)
        return OUT_OF_PRECISION;
    expand(&s->equations, wide_of(t->tau + near), 2 * near, ROOT_TERMS, 0);
    for (int i = 0; i < s->equations.source->results; i++)
        if (!is_finite(wide_term(s->equations.results[i], 0).hi))
            return UNDEFINED;
    return has_converged(&s->equations) && s->equations.radius > 2 * fabs(near) ? OUT_OF_PRECISION : HAS_POLE;
#else
    return (void)s, (void)t, OUT_OF_PRECISION;
#endif
}

/* Expands the solution, and sets *end to where the step ends. */
static int prepare_step(taylor_stepper *s, trajectory *t, double *end)
{
    double room = fabs(t->goal - t->tau), likely = likely_step(s, t);
    double length = likely > 0 ? lesser(room, likely * (likely == s->natural ? s->stretch : 1)) : room;
    double accuracy =
        greater(t->allowed.step / (1 + t->intervals / MANY_STEPS), t->allowed.is_precise ? 0 : ROUNDOFF / 16);
    int terms = int_min(t->allowed.is_precise ? MOST_STEP_TERMS : PLAIN_STEP_TERMS,
                        LEAST_STEP_TERMS - (int)(binary_exponent(accuracy) * TERMS_A_BIT));
    s->start = t->tau;
    set_wavenumber(&s->equations, t->k);
    s->equations.negligible = accuracy * NEGLIGIBLE_TERM;
    for (int tries = 0; tries < MOST_STEP_TRIES; tries++) {
        length = few_bits(lesser(length, sqrt(DBL_MAX) / 16));
        s->unit = t->direction * length;
        expand(&s->equations, wide_of(s->start), s->unit, terms, t->allowed.is_precise ? terms : 0);
        /* However weak a pole, no step may pass it. */
        const double edge = s->equations.edges[t->direction > 0],
                     stop = fabs(edge - s->start) <= room ? edge : t->goal;
        const double to_stop = fabs(stop - s->start) / length;
        double x =
            lesser(lesser(1, to_stop), lesser(s->equations.reach, STEP_SHARE * s->equations.radius) / length);
        if (x >= LEAST_STEP && !has_converged(&s->equations))
            x = lesser(x, LEAST_STEP) / (2 + tries * tries);
        else if (x >= LEAST_STEP)
            x = expand_solution(s, t, terms) ? longest_step(s, x, accuracy) : 0;
        if (x >= LEAST_STEP && is_lost_in_rounding(&s->equations, t->k))
            return OUT_OF_PRECISION;
        if (x >= LEAST_STEP) {
            *end = x == to_stop ? stop : s->start + x * s->unit;
            s->natural = *end == stop ? greater(likely, x * length) : x * length;
            s->stretch = x == 1 ? 2 * STEP_STRETCH : STEP_STRETCH;
            return *end == s->start ? explain_stalled_step(s, t) : (int)SUCCESS;
        }
        length *= 2 * greater(x, OVERFLOW_SHRINK * OVERFLOW_SHRINK);
        if (s->start + t->direction * length == s->start)
            return explain_stalled_step(s, t);
    }
    const int cause = explain_stalled_step(s, t); /* near zero, steps can shrink for ever */
    return cause == OUT_OF_PRECISION ? (int)OUT_OF_RANGE : cause;
}

/* The errors that the step adds on the way to x. On entry, `added` has the sizes of the summed terms. */
static void bound_step(taylor_stepper *s, double x)
{
    const taylor_method *m = &s->method;
    const double roundoff = s->precise.count ? ROUNDOFF * DBL_EPSILON : ROUNDOFF / 2;
    double growth = 1; /* of a rounding on the rest of the way: at most, and then on average */
    for (int j = 0; j < m->states; j++)
        growth = greater(growth, cx_size(s->transfer[j * (m->states + 1)]));
    growth /= 1 + MEAN_GROWTH_SHARE * binary_exponent(growth);
    memset(s->rounding, 0, sizeof(double) * m->rows);
    for (const cell *c = m->cells; c < m->cells + m->cell_count; c++)
        s->rounding[c->row] += growth * x * (c->rounding + roundoff * majorant(c->c, c->length, x)) *
                               slot_size(m, c->slot, 2, x);
    through_leading(m, s->rounding);
    double weight = correlation_weight(s->of), fall = integer_power(x / s->judged, m->terms);
    for (int j = 0; j < m->states; j++)
        s->added[j] *= ROUNDOFF;
    for (int row = 0; row < m->rows; row++) {
        int top = m->top_state[row];
        s->added[top] = weight * (s->added[top] + fall * s->truncation[row] + s->rounding[row]) /
                        (top == row ? 1 : fabs(s->unit));
        if (top != row)
            s->added[row] =
                weight * (s->added[row] + x * (fall * s->truncation[row] * (int)SLOPE_SHARE / m->terms +
                                               s->rounding[row] / 4));
    }
}

static void step_to(taylor_stepper *s, double tau)
{
    const taylor_method *m = &s->method;
    double x = (tau - s->start) / s->unit;
    method_sum(m, x, s->unit, s->transfer, s->added);
    for (int j = 0; j < m->states; j++) {
        const double *z = (const double *)(m->sums + j * m->blocks), unit = j < m->rows ? 1 : s->unit;
        wide_cx y = widened(cx_of(z[0] / unit, z[1] / unit));
        if (s->precise.count) {
            y = precise_sum(&s->precise, m, j, wide_div(exact_sum(tau, -s->start), wide_of(s->unit)),
                            &s->added[j]);
            y = wide_cx_scale(y, wide_div(wide_of(1), wide_of(unit)));
        }
        s->state[j] = narrowed(y);
        s->low[j] = cx_of(y.re.lo, y.im.lo);
    }
    bound_step(s, x);
}

static void observe_step(void *self, output_queue *q, double tau)
{
    taylor_stepper *s = (taylor_stepper *)self;
    step_to(s, tau);
    for (int j = 0; j < s->method.states; j++)
        s->added[j] += cx_size(s->low[j]);
    observe_state(&s->results, q, tau, s->state, s->transfer, s->added);
}

/* The solution's polynomials and their derivatives, by Horner's rule, with a plain step's rounding. */
SHORTCUT_TARGET static int write_from_step(void *self, output_queue *q, ptrdiff_t first, ptrdiff_t count)
{
    taylor_stepper *s = (taylor_stepper *)self;
    const taylor_method *m = &s->method;
    const description *spec = spec_of(s->of->model);
    if (s->precise.count)
        return NOT_WRITTEN;
    for (ptrdiff_t i = first; i < first + count; i++) {
        const double tau = pending(q, i)->tau;
        const vec x = splat((tau - s->start) / s->unit);
        for (int row = 0; row < unknown_count(spec); row++) {
            vec sum = splat(0), slope = sum, second = sum; /* the first two lanes are the solution */
            for (int t = m->terms; t >= 0; t--) {
                second = spec->size > unknown_count(spec) ? vec_fma(second, x, slope) : second;
                slope = vec_fma(slope, x, sum);
                sum = vec_fma(sum, x, vec_load(method_term(m, t, row)));
            }
            q->values[row] = cx_of(LANE(sum, 0), LANE(sum, 1));
            q->values[spec->size + row] = cx_scale(cx_of(LANE(slope, 0), LANE(slope, 1)), 1 / s->unit);
            s->state[row] =
                cx_scale(cx_scale(cx_of(LANE(second, 0), LANE(second, 1)), 2 / s->unit), 1 / s->unit);
        }
#if WITH_OUTPUTS
        add_outputs(&s->results, q, tau, s->state);
#endif
        write_point(q, pending(q, i)->index);
    }
    return WRITTEN;
}

static int stepper_carry(void *self, trajectory *t, output_queue *q)
{
    taylor_stepper *s = (taylor_stepper *)self;
    const dense_output points = {s, observe_step, shortcuts_work() ? write_from_step : NULL};
    double end;
    s->of = t;
    int status = prepare_step(s, t, &end);
#if WITH_ADIABATIC
    /* One radian may be less than the rounding of the variable, and an adiabatic interval still hold. */
    if (status == OUT_OF_PRECISION && s->stalled_at != t->tau && t->tau != 0) {
        s->stalled_at = t->tau;
        t->rate = LEAST_GAP / (DBL_EPSILON * fabs(t->tau));
        t->patience = 0;
        return SUCCESS;
    }
#endif
    if (status)
        return status;
    t->rate = STEP_PHASE / s->natural;
    const double cost = (method_cost(&s->method) + STEP_OVERHEAD) * (1 + s->precise.count / 4.0);
    t->work_left -= cost;
    /* With nothing to take over, a hopeless distance shows early. */
    if (t->allowed.steps_only && t->intervals > MANY_STEPS &&
        fabs(t->goal - end) / s->natural * cost > HOPELESS_WORK * t->work_left)
        t->work_left = -1;
    const ptrdiff_t count = points_up_to(q, end);
#if WITH_OUTPUTS
    span_outputs(&s->results.span, q, s->precise.count ? 0 : count);
#endif
    deliver_points(q, &points, count);
    if (!q->left)
        return SUCCESS;
    step_to(s, end);
    memcpy(t->state, s->state, sizeof(cx) * s->method.states);
    memcpy(t->low, s->low, sizeof(cx) * s->method.states);
    uncertainty_carry(&t->errors, s->transfer, s->added);
    t->tau = end;
    s->natural_after = ++t->intervals;
    return SUCCESS;
}

static const propagator taylor_steps = {
    stepper_create, stepper_restart, stepper_offer, stepper_carry, NULL, NULL};

#endif
