/* One Taylor step of the background. The tape gives the series, and their decay suggests a length. A run of
   the program on the whole polynomials then bounds what they leave over in the equations, so no narrow
   feature of a potential can be missed. A covariance, carried by the Jacobian, tells how far rounding has
   been amplified. */
#ifndef FSNC_STEP_H
#define FSNC_STEP_H
#include "runtime/background/tape.h"
#include "runtime/integration/uncertainty.h"

typedef struct {
    arithmetic rates;
    tape_entry *tape;
    int count;
    background_piece now, probe;
    uncertainty errors;
    cx *transfer, *scratch;
    double *added, *middle_rates;
} background_stepper;

static void background_stepper_init(background_stepper *s, const instance *model, arena *memory)
{
    const int n = s->count = spec_of(model)->background_count;
    arithmetic_init(&s->rates, model, &spec_of(model)->background, BACKGROUND_TERMS, memory);
    s->tape = TAKE_RAW(memory, tape_entry, spec_of(model)->background.registers);
    uncertainty_init(&s->errors, n, memory);
    s->now.components = TAKE(memory, background_series, n);
    s->probe.components = TAKE(memory, background_series, n);
    s->transfer = TAKE_RAW(memory, cx, (size_t)n * n);
    s->scratch = TAKE_RAW(memory, cx, (size_t)n * n);
    s->added = TAKE_RAW(memory, double, n);
    s->middle_rates = TAKE_RAW(memory, double, n);
}

static void run_rates(background_stepper *s, const background_piece *on, int terms, int precise)
{
    s->rates.trial = on;
    expand(&s->rates, wide_of(on->start), on->half, terms, precise);
}

INLINE double rate_at(const background_stepper *s, int i, double x)
{
    return times_two_to(taylor_at(s->rates.results[i], x), s->rates.results[i]->exponent);
}

static void rescale_piece(background_stepper *s, double factor)
{
    const double half = s->now.half * factor;
    for (background_series *y = s->now.components; y < s->now.components + s->count; y++) {
        double power = 1;
        for (int t = 1; t < y->length; t++)
            y->c[t] *= power *= half / s->now.half;
    }
    s->now.half = half;
}

/* The factor on the length that brings the last terms down to the accuracy. */
static double suggested_stretch(const background_stepper *s)
{
    double x = 2;
    for (int round = 0; round < 2; round++)
        for (const background_series *y = s->now.components; y < s->now.components + s->count; y++) {
            const double last =
                majorant(y->c + BACKGROUND_TERMS - 2, 2, x) * integer_power(x, BACKGROUND_TERMS - 2);
            const double excess = last / (BACKGROUND_ACCURACY * (majorant(y->c, BACKGROUND_TERMS, x) + TINY));
            x *= !is_finite(excess) ? 0 : excess > 1 ? pow(excess, -1.0 / (BACKGROUND_TERMS - 2)) : 1;
        }
    return x;
}

/* The error of the polynomials over what is allowed. Leaves the expansion of the rates along them, and takes
 * their first terms from it. */
static double piece_excess(background_stepper *s)
{
    const double half = s->now.half;
    double excess = 0;
    run_rates(s, &s->now, BACKGROUND_TERMS, PRECISE_RATE_TERMS);
    for (int i = 0; i < s->rates.source->results && is_finite(excess); i++) {
        value f = s->rates.results[i];
        if (i >= s->count) { /* what `until` watches, if it can be zero */
            excess = f->truncation <= fabs(term_or_zero(f, 0)) - f->size / 2
                         ? excess
                         : greater(excess, f->truncation / (ROUNDOFF * f->size + DBL_MIN));
            continue;
        }
        background_series *y = &s->now.components[i];
        const double unit = times_two_to(half, f->exponent), size = series_size(y);
        double mismatch = 0;
        for (int t = 1; t < BACKGROUND_TERMS; t++)
            mismatch += fabs(unit * term_or_zero(f, t - 1) / t - y->c[t]);
        const double left = fabs(unit) * (fabs(term_or_zero(f, BACKGROUND_TERMS - 1)) + f->truncation) /
                            (int)BACKGROUND_TERMS;
        s->added[i] = fabs(unit) * f->rounding;
        excess = greater(excess, mismatch <= TAPE_MISMATCH * (s->added[i] + DBL_EPSILON * size +
                                                              fabs(unit) * DBL_EPSILON * f->size)
                                     ? left / (BACKGROUND_ACCURACY * size)
                                     : INFINITY);
        const wide slope = wide_mul(wide_term(f, 0), wide_of(unit));
        y->c[1] = slope.hi;
        y->lo[1] = slope.lo;
        for (int t = 1; t < PRECISE_RATE_TERMS; t++)
            y->c[t + 1] = unit * term_or_zero(f, t) / (t + 1);
    }
    return fabs(half) <= s->rates.radius
               ? excess
               : greater(excess, integer_power(lesser(fabs(half) / s->rates.radius, 4), BACKGROUND_TERMS));
}

INLINE double longest_piece(const background_piece *p) { return greater(PIECE_GRADING * fabs(p->start), 1); }

/* On entry `now` has the state, its slope roughly, and a guess at the length. Returns zero if no length will
 * do. */
static int expand_history(background_stepper *s)
{
    for (int tries = 0; tries < MOST_STEP_TRIES; tries++) {
        if (!(fabs(s->now.half) > greater(TINY, 4 * EDGE_ROUNDINGS * DBL_EPSILON * fabs(s->now.start))))
            break;
        run_rates(s, &s->now, BACKGROUND_TERMS, 0);
        run_tape(&s->rates, s->now.components, s->count, s->tape);
        double stretch = lesser(suggested_stretch(s), longest_piece(&s->now) / fabs(s->now.half));
        for (int round = 0; round < 4 && stretch > OVERFLOW_SHRINK; round++) {
            rescale_piece(s, stretch);
            const double excess = piece_excess(s);
            if (excess <= 1)
                return 1;
            stretch = is_finite(excess) ? 0.95 * pow(excess, -1.0 / (int)BACKGROUND_TERMS) : 0.25;
            if (!is_finite(excess)) /* the tape itself may have been too wide */
                break;
        }
        for (int i = 0; i < s->count; i++) {
            s->now.components[i].length = 2;
            s->now.components[i].c[1] = is_finite(s->now.components[i].c[1]) ? s->now.components[i].c[1] : 0;
        }
        rescale_piece(s, greater(stretch, 0.01));
    }
    return 0;
}

/* Replaces a by exp(a), roughly, by squaring. */
static void rough_exponential(cx *a, cx *scratch, int n)
{
    memcpy(scratch, a, sizeof(cx) * n * n);
    double size = 0;
    for (int i = 0; i < n * n; i++)
        size += sqrt(fabs(a[i].re * a[i % n * n + i / n].re));
    const int squarings = int_max(3, int_min(binary_exponent(size) + 5, 60));
    multiply(a, scratch, scratch, n, n, n);
    for (int i = 0; i < n * n; i++)
        a[i].re = (i % (n + 1) == 0) +
                  times_two_to(scratch[i].re + times_two_to(a[i].re, -squarings - 1), -squarings);
    for (int left = squarings; left > 0; left--) {
        memcpy(scratch, a, sizeof(cx) * n * n);
        multiply(a, scratch, scratch, n, n, n);
    }
}

/* A second term comes from the first ones as doubles, and takes their rounding if they cancel in it.
   `transfer` has the Jacobian times the way to x. */
static double cancelled_in_second_term(const background_stepper *s, int i, double x)
{
    const cx *row = s->transfer + i * s->count;
    double terms = 0;
    for (int j = 0; j < s->count; j++)
        terms += fabs(row[j].re * x * s->now.components[j].c[1]) / 2;
    const double excess = greater(0, terms - 2 * x * x * fabs(s->now.components[i].c[2]));
    return 4 * DBL_EPSILON * excess / (1 + greater(0, -row[i].re) / 2);
}

/* Carries the errors to the point x of the piece, by the Jacobian half way there. */
static void carry_background_errors(background_stepper *s, double x)
{
    const int n = s->count;
    s->probe.start = s->now.start + x / 2 * s->now.half;
    s->probe.half = s->now.half;
    const wide middle = place_in_piece(&s->now, wide_of(s->probe.start));
    for (int i = 0; i < n; i++) {
        const background_series *y = &s->now.components[i];
        s->middle_rates[i] = rate_at(s, i, middle.hi);
        s->probe.components[i].c[0] = component_at(y, middle).hi;
        s->probe.components[i].length = 1;
        s->added[i] = s->added[i] * integer_power(x, PRECISE_RATE_TERMS + 1) / (PRECISE_RATE_TERMS + 1) +
                      component_error(y, x) - y->error;
    }
    for (int j = 0; j < n; j++) {
        const double held = s->probe.components[j].c[0],
                     step = JACOBIAN_STEP * series_size(&s->now.components[j]);
        s->probe.components[j].c[0] += step;
        run_rates(s, &s->probe, 1, 0);
        s->probe.components[j].c[0] = held;
        for (int i = 0; i < n; i++) {
            const double change = rate_at(s, i, 0) - s->middle_rates[i],
                         noise = 16 * (DBL_EPSILON * fabs(s->middle_rates[i]) +
                                       s->added[i] / fabs(x * s->now.half));
            s->transfer[i * n + j] = cx_of(fabs(change) > noise ? change / step * x * s->now.half : 0, 0);
        }
    }
    for (int i = 0; i < n && x != 0; i++)
        s->added[i] += cancelled_in_second_term(s, i, x);
    rough_exponential(s->transfer, s->scratch, n);
    uncertainty_carry(&s->errors, s->transfer, s->added);
}

/* An edge need not be a double, and the state's errors move it. Over the distance by which it was missed, the
   rates were those of the wrong piece. `before` has them. */
static void count_background_edge(background_stepper *s, double *before)
{
    const double misplacement = s->rates.misplacement;
    s->now.shows_errors = 1;
    run_rates(s, &s->now, BACKGROUND_TERMS, PRECISE_RATE_TERMS);
    /* Where the condition passes zero steeply, the edge moves with the solution, and adds nothing. */
    double share = DBL_EPSILON;
    for (const background_series *y = s->now.components; y < s->now.components + s->count; y++)
        share = greater(share, y->error / series_size(y));
    const int is_grazing = s->rates.misplacement > GRAZING_EDGE * share * fabs(s->now.half);
    const double doubt = is_grazing ? greater(misplacement, s->rates.misplacement) : misplacement;
    s->now.shows_errors = 0;
    run_rates(s, &s->now, BACKGROUND_TERMS, PRECISE_RATE_TERMS);
    for (int i = 0; i < s->count; i++)
        before[i] = doubt * fabs(rate_at(s, i, 0) - before[i]);
    uncertainty_add(&s->errors, before);
}

/* Makes the state at `end` that of the next piece, whose length may be a few times the way that it came. */
static void move_history(background_stepper *s, double end)
{
    const wide x = place_in_piece(&s->now, wide_of(end));
    for (background_series *y = s->now.components; y < s->now.components + s->count; y++) {
        const wide state = component_at(y, x);
        double slope = 0;
        for (int t = y->length - 1; t > 0; t--)
            slope = slope * x.hi + t * y->c[t];
        y->c[0] = state.hi;
        y->lo[0] = state.lo;
        y->c[1] = slope;
        y->length = 2;
    }
    if (fabs(x.hi) < 0.25 && x.hi != 0)
        rescale_piece(s, greater(4 * fabs(x.hi), 0.01));
    s->now.start = end;
}

#endif
