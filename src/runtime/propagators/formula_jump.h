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
SHORTCUT_TARGET static int quick_points(const formula_jump *s, output_queue *q, ptrdiff_t first,
                                        ptrdiff_t count)
{
    const formula_mode *mode = s->modes;
    const int order = FORMULA_HIGHEST;
    const double k = s->of->k, e = 1 / k;
    const cx of_re = cx_add(s->amplitudes[0], s->amplitudes[1]),
             of_im = cx_mul(cx_of(0, 1), cx_sub(s->amplitudes[0], s->amplitudes[1]));
    formula_point at;
    memset(&at, 0, sizeof at);
    for (ptrdiff_t i = first; i < first + count; i++) {
        const double tau = pending(q, i)->tau;
        INLINE_TERMS(mode, tau, order, at.terms);
        if (q->df)
            mode->slopes(mode->params, tau, order, at.slopes + FORMULA_LIFT);
        double sums[SIZE_OF + 1][2] = {{0}},
                              slopes[SIZE_OF + 1][2] = {{0, k * at.slopes[FORMULA_LIFT][TIMES_Y]}};
        SUM_TERMS(double, sums, at.terms);
        SUM_TERMS(double, slopes, at.slopes);
        cx wave = quick_wave(mode, k, tau, at.terms, sums[0]), z = cx_mul(with_y(sums[1], mode->y), wave);
        cx slope = cx_addmul(cx_mul(with_y(slopes[1], mode->y), wave), with_y(slopes[0], mode->y), z);
        q->values[0] = cx_add(cx_scale(of_re, z.re), cx_scale(of_im, z.im));
        q->values[1] = cx_add(cx_scale(of_re, slope.re), cx_scale(of_im, slope.im));
        write_point(q, pending(q, i)->index);
    }
    return WRITTEN_STEADY;
}

static int write_from_formulas(void *self, output_queue *q, ptrdiff_t first, ptrdiff_t count)
{
    return FORMULA_STATES == 2 && shortcuts_work() ? quick_points((const formula_jump *)self, q, first, count)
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
    memcpy(q->scratch, s->matrix, sizeof s->matrix);
    set_identity(inverse, FORMULA_STATES);
    if ((s->has_failed = !divide_left(q->scratch, FORMULA_STATES, inverse, FORMULA_STATES)) != 0)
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
    formula_columns(s, t->tau = s->end, formula_error(s, s->end), errors);
    multiply(t->state, s->matrix[0], s->amplitudes, FORMULA_STATES, FORMULA_STATES, 1);
    memset(t->low, 0, sizeof(cx) * FORMULA_STATES);
    uncertainty_carry(&t->errors, s->matrix[0], errors);
    t->intervals++;
    return SUCCESS;
}

static const propagator formula_jumps = {formula_jump_create, formula_jump_restart, formula_jump_offer,
                                         formula_jump_carry, NULL};

#endif
