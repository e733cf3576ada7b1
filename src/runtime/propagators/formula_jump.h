/* The propagator for large k in a file whose formulas give every mode: y(tau) = W(tau) a, with the amplitudes
   a = W^-1 y found on entry, and W from the formulas alone. It serves constant real frequencies with no
   complex pole in the terms. Nothing can then happen between two points at which the series is good, so it
   needs no tables. */
#ifndef FSNC_FORMULA_JUMP_H
#define FSNC_FORMULA_JUMP_H
#include "runtime/formulas/evaluate.h"
#include "runtime/propagators/propagator.h"

enum { FORMULA_STATES = 2 * FORMULA_UNKNOWNS };

typedef struct {
    const trajectory *of;
    const formula_mode *modes;
    cx matrix[FORMULA_STATES][FORMULA_STATES]; /* W: the unknowns, then their slopes */
    cx amplitudes[FORMULA_STATES];
    double entry_error, end;
    int has_failed;
} formula_jump;

static void *formula_jump_create(const instance *model, arena *memory)
{
    formula_jump *s = TAKE_RAW(memory, formula_jump, 1);
    if (s)
        s->modes = (const formula_mode *)model->formulas;
    return s;
}

static void formula_jump_restart(void *self) { ((formula_jump *)self)->has_failed = 0; }

/* The relative error of the worst mode: from the next two orders, and from rounding. */
static double formula_error(const formula_jump *s, double tau)
{
    double worst = POINT_STATUS(tau) ? INFINITY : 0, error;
    for (int mode = 0; mode < FORMULA_STATES && worst < 1; mode += 2) {
        formula_point at;
        estimate_formulas(s->modes + mode, FORMULA_HIGHEST, s->of->k, tau, &error);
        fill_rows(s->modes + mode, s->modes[mode].terms, tau, FORMULA_HIGHEST, at.terms);
        worst = greater(worst, 2 * error + greater(0, exponent_doubt(at.terms, FORMULA_HIGHEST,
                                                                     s->modes[mode].y, s->of->k, 0)));
    }
    return worst;
}

/* It goes to the goal, or else halves the way until the series is good at its end. */
static offer formula_jump_offer(void *self, trajectory *t, const output_queue *q)
{
    formula_jump *s = (formula_jump *)self;
    const double rate = t->k * fabs(s->modes->turns.hi) * TURN;
    offer o = {0, JUMP_COST * FORMULA_STATES * FORMULA_STATES, 0};
    s->of = q->of;
    if (t->allowed.steps_only || !(t->k > 0) || s->has_failed ||
        !((s->entry_error = formula_error(s, t->tau)) <= t->allowed.jump))
        return o;
    for (s->end = t->goal; !o.is_enough && fabs(s->end - t->tau) * rate > STEP_PHASE;
         s->end = o.is_enough ? s->end : t->tau / 2 + s->end / 2)
        o.is_enough = formula_error(s, s->end) <= t->allowed.jump;
    o.length = o.is_enough * fabs(s->end - t->tau);
    return o;
}

/* Sets W, and the errors that the series adds to W a. The odd modes are the conjugates of the even ones. */
static void formula_columns(formula_jump *s, double tau, double error, double *errors)
{
    for (int mode = 0; mode < FORMULA_STATES; mode += 2) {
        cx column[FORMULA_STATES];
        sum_formulas(s->modes + mode, FORMULA_HIGHEST, s->of->k, tau, &column->re,
                     &column[FORMULA_UNKNOWNS].re);
        for (int i = 0; i < FORMULA_STATES; i++) {
            s->matrix[i][mode + 1] = cx_conj(s->matrix[i][mode] = column[i]);
            errors[i] = (mode ? errors[i] : 0) +
                        error * cx_size(column[i]) *
                            (cx_size(s->amplitudes[mode]) + cx_size(s->amplitudes[mode + 1]));
        }
    }
}

static void observe_formulas(void *self, output_queue *q, double tau)
{
    formula_jump *s = (formula_jump *)self;
    formula_columns(s, tau, formula_error(s, tau), q->errors);
    multiply(q->values, s->matrix[0], s->amplitudes, FORMULA_STATES, FORMULA_STATES, 1);
    for (int i = 0; i < FORMULA_STATES; i++)
        q->errors[i] = uncertainty_of(&s->of->errors, s->matrix[i], q->errors[i]);
}

/* For one unknown: with z its mode, the solution is (a + b) Re z + i (a - b) Im z. */
SHORTCUT_TARGET static int quick_points(const formula_jump *s, output_queue *q, int order, ptrdiff_t first,
                                        ptrdiff_t count)
{
    const formula_mode *mode = s->modes;
    const double k = s->of->k, e = 1 / k;
    const cx of_re = cx_add(s->amplitudes[0], s->amplitudes[1]),
             of_im = cx_mul(cx_of(0, 1), cx_sub(s->amplitudes[0], s->amplitudes[1]));
    formula_point at;
    memset(&at, 0, sizeof at);
    double growth[POINTS_TOGETHER + LANES] = {0}, turns[POINTS_TOGETHER + LANES] = {0};
    cx factors[POINTS_TOGETHER][2];
    for (ptrdiff_t i = 0; i < count; i++) {
        const double tau = pending(q, first + i)->tau;
        INLINE_TERMS(mode, tau, order, at.terms);
        if (q->df)
            mode->slopes(mode->params, tau, order, at.slopes + FORMULA_LIFT);
        double sums[SIZE_OF + 1][2] = {{0}},
                              slopes[SIZE_OF + 1][2] = {{0, k * at.slopes[FORMULA_LIFT][TIMES_Y]}};
        SUM_TERMS(double, sums, at.terms);
        SUM_TERMS(double, slopes, at.slopes);
        const cx exponent = quick_exponent(mode, k, tau, at.terms, sums[0]);
        growth[i] = exponent.re;
        turns[i] = exponent.im;
        factors[i][0] = with_y(sums[1], mode->y);
        factors[i][1] = cx_addmul(with_y(slopes[1], mode->y), with_y(slopes[0], mode->y), factors[i][0]);
    }
    for (ptrdiff_t i = 0; i < count; i += LANES) {
        const vec_cx wave = vec_cx_exp(vec_load(growth + i), vec_load(turns + i));
        vec_store(growth + i, wave.re);
        vec_store(turns + i, wave.im);
    }
    for (ptrdiff_t i = 0; i < count; i++)
        for (int level = 0; level < (q->df ? 2 : 1); level++) {
            const cx z = cx_scale(cx_mul(factors[i][level], cx_of(growth[i], turns[i])), q->scale);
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
    /* The vector exponential has a limited range, and a mode's size is monotonic enough to show it at one
     * end. */
    const double size = cx_size(s->matrix[0][0]) * q->scale,
                 entry = cx_size(s->amplitudes[0]) + cx_size(s->amplitudes[1]);
    const int is_in_range =
        size > 1 / CELL_RANGE && size < CELL_RANGE && entry > 1 / CELL_RANGE && entry < CELL_RANGE;
    return FORMULA_STATES == 2 && is_in_range && shortcuts_work() ? quick_points(s, q, order, first, count)
                                                                  : (int)NOT_WRITTEN;
}

static int formula_jump_carry(void *self, trajectory *t, output_queue *q)
{
    formula_jump *s = (formula_jump *)self;
    const dense_output points = {s, observe_formulas, write_from_formulas};
    cx inverse[FORMULA_STATES * FORMULA_STATES];
    double added[FORMULA_STATES] = {0}, errors[FORMULA_STATES];
    memset(s->amplitudes, 0, sizeof s->amplitudes);
    formula_columns(s, t->tau, 0, errors);
    if ((s->has_failed = !invert(inverse, (const cx *)s->matrix, FORMULA_STATES, q->scratch)) != 0)
        return SUCCESS;
    multiply(s->amplitudes, inverse, t->state, FORMULA_STATES, FORMULA_STATES, 1);
    for (int i = 0; i < FORMULA_STATES * FORMULA_STATES; i++)
        errors[i / FORMULA_STATES] +=
            s->entry_error * cx_size(cx_mul(s->matrix[i / FORMULA_STATES][i % FORMULA_STATES],
                                            s->amplitudes[i % FORMULA_STATES]));
    uncertainty_add(&t->errors, errors);
    uncertainty_carry(&t->errors, inverse, added);
    t->rate = t->k * fabs(s->modes->turns.hi) * TURN;
    for (ptrdiff_t left = points_up_to(q, s->end); left > 0; left -= POINTS_TOGETHER)
        deliver_points(q, &points, left < POINTS_TOGETHER ? left : POINTS_TOGETHER);
    if (!q->left)
        return SUCCESS;
    formula_columns(s, t->tau = t->calm_since = s->end, formula_error(s, s->end), errors);
    multiply(t->state, s->matrix[0], s->amplitudes, FORMULA_STATES, FORMULA_STATES, 1);
    memset(t->low, 0, sizeof(cx) * FORMULA_STATES);
    uncertainty_carry(&t->errors, s->matrix[0], errors);
    t->intervals++;
    return SUCCESS;
}

static const propagator formula_jumps = {formula_jump_create, formula_jump_restart, formula_jump_offer,
                                         formula_jump_carry, NULL};

#endif
