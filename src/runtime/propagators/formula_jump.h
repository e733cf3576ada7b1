/* The propagator for large k in a file whose formulas give every mode: y(tau) = W(tau) a, with the amplitudes
   a = W^-1 y found on entry, and W from the formulas alone. It serves constant real frequencies with no
   complex pole in the terms. Nothing can then happen between two points at which the series is good, so it
   needs no tables. */
#ifndef FSNC_FORMULA_JUMP_H
#define FSNC_FORMULA_JUMP_H
#include "runtime/formulas/evaluate.h"
#include "runtime/propagators/propagator.h"

enum { FORMULA_STATES = 2 * FORMULA_UNKNOWNS, FORMULA_STATIONS = 4 };

/* One even mode at one point. The odd modes are the conjugates of the even ones. */
typedef struct {
    formula_point terms;
    double later[2]
                [3]; /* of the next two orders: the relative rate, the integral and the relative prefactor */
    /* At the station's k: */
    cx column[FORMULA_STATES]; /* without the exponential */
    double growth, slip;       /* the second is the error of the phase */
    wide turns;
} station_mode;

/* The formulas at a point. A batch meets the same few points for many k. */
typedef struct {
    double tau, k, error;
    station_mode modes[FORMULA_UNKNOWNS];
} formula_station;

typedef struct {
    trajectory *of;
    const formula_mode *modes;
    formula_station stations[FORMULA_STATIONS];
    int oldest;
    cx matrix[FORMULA_STATES][FORMULA_STATES]; /* W: the unknowns, then their slopes */
    cx amplitudes[FORMULA_STATES];
    struct {
        double growth, slip;
        wide turns;
    } entry[FORMULA_UNKNOWNS];
    double end;
    int has_failed;
} formula_jump;

static void *formula_jump_create(const instance *model, arena *memory)
{
    formula_jump *s = TAKE_RAW(memory, formula_jump, 1);
    for (int i = 0; s && i < FORMULA_STATIONS; i++) {
        s->modes = (const formula_mode *)model->formulas;
        s->stations[s->oldest = i].tau = NAN;
    }
    return s;
}

static void formula_jump_restart(void *self) { ((formula_jump *)self)->has_failed = 0; }

static void fill_station_mode(station_mode *m, const formula_mode *mode, double tau)
{
    formula_point *at = &m->terms;
    double first = 0;
    fill_rows(mode, mode->terms, tau, FORMULA_DEEPEST, at->terms);
    fill_rows(mode, mode->slopes, tau, FORMULA_DEEPEST, at->slopes);
    for (int i = 1; i <= FORMULA_UNKNOWNS; i++)
        first = greater(first, term_size(mode, *at->terms, 0, i));
    for (int n = FORMULA_HIGHEST + 1; n <= FORMULA_HIGHEST + 2; n++) {
        double *later = m->later[n - FORMULA_HIGHEST - 1];
        later[0] = term_size(mode, *at->slopes, n, OMEGA) / term_size(mode, *at->slopes, 0, OMEGA);
        later[1] = term_size(mode, *at->terms, n, INTEGRAL);
        later[2] = 0;
        for (int i = 1; i <= FORMULA_UNKNOWNS; i++)
            later[2] = greater(later[2], term_size(mode, *at->terms, n, i) / first);
    }
}

/* Returns the relative error: from the next two orders, and from rounding. */
static double sum_station_mode(station_mode *m, const formula_mode *mode, double tau, double k)
{
    const int order = FORMULA_HIGHEST;
    const double e = 1 / k, weight = integer_power(e, order + 1), (*later)[3] = (const double(*)[3])m->later;
    const double error = 2 * weight *
                         length_of(greater(later[0][0] / 6, k * later[0][1] + later[0][2]),
                                   e * greater(later[1][0] / 6, k * later[1][1] + later[1][2]));
    formula_point *at = &m->terms;
    double sums[SIZE_OF + 1][2] = {{0}},
                          slopes[SIZE_OF + 1][2] = {{0, k * at->slopes[FORMULA_LIFT][TIMES_Y]}};
    SUM_TERMS(double, sums, at->terms);
    SUM_TERMS(double, slopes, at->slopes);
    const cx y = mode->y, rest = with_y(sums[0], y);
    for (int i = 0; i < FORMULA_UNKNOWNS; i++) {
        m->column[i] = with_y(sums[i + 1], y);
        m->column[FORMULA_UNKNOWNS + i] =
            cx_addmul(with_y(slopes[i + 1], y), with_y(slopes[0], y), m->column[i]);
    }
    m->growth = rest.re;
    m->turns =
        wide_add(wide_mul(lead_in_turns(mode, tau, at->terms), wide_of(k)), wide_of(rest.im * (1 / TURN)));
    m->slip = 2 * LEAD_ROUNDING(mode) * TURN * fabs(m->turns.hi) + DBL_EPSILON * fabs(rest.im);
    return error + (8 + 2 * fabs(rest.re)) * DBL_EPSILON +
           greater(0, doubt_of(sums[SIZE_OF], at->terms[FORMULA_LIFT], order, y, k, 0));
}

static const formula_station *station_at(formula_jump *s, double tau)
{
    formula_station *at = s->stations;
    while (at < s->stations + FORMULA_STATIONS && at->tau != tau)
        at++;
    if (at == s->stations + FORMULA_STATIONS) {
        at = &s->stations[s->oldest = (s->oldest + 1) % FORMULA_STATIONS];
        at->tau = tau;
        at->k = NAN;
        for (int i = 0; i < FORMULA_UNKNOWNS; i++)
            fill_station_mode(&at->modes[i], s->modes + 2 * i, tau);
    }
    if (at->k == s->of->k)
        return at;
    at->k = s->of->k;
    at->error = POINT_STATUS(tau) ? INFINITY : 0;
    for (int i = 0; i < FORMULA_UNKNOWNS; i++)
        at->error += sum_station_mode(&at->modes[i], s->modes + 2 * i, tau, at->k);
    return at;
}

/* It goes to the goal, or else halves the way until the series is good at its end. */
static offer formula_jump_offer(void *self, trajectory *t, const output_queue *q)
{
    formula_jump *s = (formula_jump *)self;
    const double rate = t->k * fabs(s->modes->turns.hi) * TURN;
    offer o = {0, JUMP_COST * (int)FORMULA_STATES * (int)FORMULA_STATES, 0};
    (void)q;
    s->of = t;
    if (t->allowed.steps_only || !(t->k > 0) || s->has_failed)
        return o;
    const double excess = station_at(s, t->tau)->error / t->allowed.jump;
    if (!(excess <= 1)) { /* as if the error fell as a power of the distance from the start */
        t->series_from =
            t->start + (t->tau - t->start) *
                           lesser(4, 0.9 * exp2(binary_exponent(excess) / (1.0 + (int)FORMULA_HIGHEST)));
        return o;
    }
    for (s->end = t->goal; !o.is_enough && fabs(s->end - t->tau) * rate > STEP_PHASE;
         s->end = o.is_enough ? s->end : t->tau / 2 + s->end / 2)
        o.is_enough = station_at(s, s->end)->error <= t->allowed.jump;
    o.length = o.is_enough * fabs(s->end - t->tau);
    return o;
}

/* Sets W, with exponents from the entry on, and the errors that the series adds to W a. */
static void formula_columns(formula_jump *s, double tau, double *errors)
{
    const formula_station *at = station_at(s, tau);
    for (int mode = 0; mode < FORMULA_STATES; mode += 2) {
        const station_mode *m = &at->modes[mode / 2];
        const double slip = m->slip + s->entry[mode / 2].slip, shift = shift_phase(s->of, slip, mode);
        const double angle = reduced_angle(wide_add(m->turns, wide_neg(s->entry[mode / 2].turns))) + shift;
        const cx wave = cx_exp(cx_of(m->growth - s->entry[mode / 2].growth, angle));
        const double error = (at->error + (s->of->allowed.blind_run ? 0 : slip)) *
                             (cx_size(s->amplitudes[mode]) + cx_size(s->amplitudes[mode + 1]));
        for (int i = 0; i < FORMULA_STATES; i++) {
            s->matrix[i][mode + 1] = cx_conj(s->matrix[i][mode] = cx_mul(m->column[i], wave));
            errors[i] = (mode ? errors[i] : 0) + error * cx_size(s->matrix[i][mode]);
        }
    }
}

static void observe_formulas(void *self, output_queue *q, double tau)
{
    formula_jump *s = (formula_jump *)self;
    formula_columns(s, tau, q->errors);
    multiply(q->values, (const cx *)s->matrix, s->amplitudes, FORMULA_STATES, FORMULA_STATES, 1);
    uncertainty_of(&s->of->errors, (const cx *)s->matrix, FORMULA_STATES, q->errors);
}

/* For one unknown: with z its mode, the solution is (a + b) Re z + i (a - b) Im z. */
SHORTCUT_TARGET static int quick_points(const formula_jump *s, output_queue *q, int order, ptrdiff_t first,
                                        ptrdiff_t count)
{
    const formula_mode *mode = s->modes;
    const double k = s->of->k, e = 1 / k;
    const cx of_re = cx_scale(cx_add(s->amplitudes[0], s->amplitudes[1]), q->scale),
             of_im = cx_mul(cx_of(0, q->scale), cx_sub(s->amplitudes[0], s->amplitudes[1]));
    const double entry_turns = reduced_angle(s->entry[0].turns) / TURN;
    formula_row rates[FORMULA_ROWS] = {{0}};
    double growth[POINTS_TOGETHER + LANES] = {0}, turns[POINTS_TOGETHER + LANES] = {0};
    cx factors[POINTS_TOGETHER][2];
    for (ptrdiff_t i = 0; i < count; i++) {
        const double tau = pending(q, first + i)->tau;
        if (q->df)
            mode->slopes(mode->params, tau, order, rates + FORMULA_LIFT);
        formula_row terms[FORMULA_ROWS] = {{0}}; /* these stay in registers */
        INLINE_TERMS(mode, tau, order, terms);
        double sums[SIZE_OF + 1][2] = {{0}}, slopes[SIZE_OF + 1][2] = {{0, k * rates[FORMULA_LIFT][TIMES_Y]}};
        SUM_TERMS(double, sums, terms);
        SUM_TERMS(double, slopes, rates);
        const cx exponent = quick_exponent(mode, k, tau, terms, sums[0]);
        growth[i] = exponent.re - s->entry[0].growth;
        turns[i] = exponent.im - entry_turns;
        factors[i][0] = with_y(sums[1], mode->y);
        factors[i][1] = cx_addmul(with_y(slopes[1], mode->y), with_y(slopes[0], mode->y), factors[i][0]);
    }
    for (ptrdiff_t i = 0; i < count; i += LANES) {
        const vec_cx wave = vec_cx_exp(vec_load(growth + i), vec_load(turns + i));
        vec_store(growth + i, wave.re);
        vec_store(turns + i, wave.im);
    }
    for (int level = 0; level < (q->df ? 2 : 1); level++)
        for (ptrdiff_t i = 0; i < count; i++) {
            const cx z = cx_mul(factors[i][level], cx_of(growth[i], turns[i]));
            double *to = (level ? q->df : q->f) + 2 * pending(q, first + i)->index;
            to[0] = of_re.re * z.re + of_im.re * z.im;
            to[1] = of_re.im * z.re + of_im.im * z.im;
        }
    return WRITTEN_STEADY;
}

/* The lowest order that is within the budget at both ends serves the points between. */
static int write_from_formulas(void *self, output_queue *q, ptrdiff_t first, ptrdiff_t count)
{
    const formula_jump *s = (const formula_jump *)self;
    int order = 3;
    for (int side = 0; side < 2; side++)
        for (double error; order < FORMULA_HIGHEST; order = int_min(order + 2, FORMULA_HIGHEST)) {
            estimate_formulas(s->modes, order, s->of->k, pending(q, first + side * (count - 1))->tau, &error);
            if (error <= s->of->allowed.jump)
                break;
        }
    /* The vector exponential has a limited range. A mode's size is monotonic enough for one end to tell. */
    const double size = cx_size(s->matrix[0][0]) * q->scale,
                 entry = cx_size(s->amplitudes[0]) + cx_size(s->amplitudes[1]);
    return FORMULA_STATES == 2 && is_moderate(size) && is_moderate(entry) && shortcuts_work()
               ? quick_points(s, q, order, first, count)
               : (int)NOT_WRITTEN;
}

static int formula_jump_carry(void *self, trajectory *t, output_queue *q)
{
    formula_jump *s = (formula_jump *)self;
    const dense_output points = {s, observe_formulas, write_from_formulas};
    cx inverse[FORMULA_STATES * FORMULA_STATES];
    double added[FORMULA_STATES] = {0}, errors[FORMULA_STATES] = {0};
    const formula_station *at = station_at(s, t->tau);
    for (int mode = 0; mode < FORMULA_STATES; mode += 2) {
        const station_mode *m = &at->modes[mode / 2];
        s->entry[mode / 2].growth = m->growth;
        s->entry[mode / 2].slip = m->slip;
        s->entry[mode / 2].turns = m->turns;
        for (int i = 0; i < FORMULA_STATES; i++)
            s->matrix[i][mode + 1] = cx_conj(s->matrix[i][mode] = m->column[i]);
    }
    if ((s->has_failed = !invert(inverse, (const cx *)s->matrix, FORMULA_STATES, q->scratch)) != 0)
        return SUCCESS;
    multiply(s->amplitudes, inverse, t->state, FORMULA_STATES, FORMULA_STATES, 1);
    for (int i = 0; i < FORMULA_STATES * FORMULA_STATES; i++)
        errors[i / FORMULA_STATES] +=
            at->error * cx_size(cx_mul(s->matrix[i / FORMULA_STATES][i % FORMULA_STATES],
                                       s->amplitudes[i % FORMULA_STATES]));
    uncertainty_add(&t->errors, errors);
    uncertainty_carry(&t->errors, inverse, added);
    t->rate = t->k * fabs(s->modes->turns.hi) * TURN;
    for (ptrdiff_t left = points_up_to(q, s->end); left > 0; left -= POINTS_TOGETHER)
        deliver_points(q, &points, left < POINTS_TOGETHER ? left : POINTS_TOGETHER);
    if (!q->left)
        return SUCCESS;
    formula_columns(s, t->tau = t->calm_since = s->end, errors);
    multiply(t->state, (const cx *)s->matrix, s->amplitudes, FORMULA_STATES, FORMULA_STATES, 1);
    memset(t->low, 0, sizeof(cx) * FORMULA_STATES);
    uncertainty_carry(&t->errors, (const cx *)s->matrix, errors);
    t->intervals++;
    return SUCCESS;
}

static const propagator formula_jumps = {
    formula_jump_create, formula_jump_restart, formula_jump_offer, formula_jump_carry, NULL, NULL};

#endif
