/* Taylor steps for a real linear system of second order with polynomial coefficients. */
#ifndef FSNC_STEPPER_H
#define FSNC_STEPPER_H
#include "runtime/arithmetic/arena.h"
#include "runtime/arithmetic/linear.h"
#include "state.h"

enum { MOST_STEP_TERMS = 34 };

typedef struct {
    int rows;
    int slots; /* the unknowns, then their first and their second derivatives */
    int lags;  /* coefficients of each polynomial */
    /* In s = (tau - start) / unit, each row reads: sum of system[row][lag][slot] s^lag slot = 0. */
    double *system;
    vec *state; /* f, then f' */

    int terms;
    double accuracy;
    double start, end, unit;
    double natural; /* the last step that nothing cut short */
    double drift;   /* relative errors that add up without cancelling */
    uint32_t seed;
    int usable; /* the last attempt stayed in range */

    int *row_ends, *offsets, window, mixed; /* offsets are in bytes */
    double *weights, *tails;
    cx *leading, *mixing;
    vec *series, *sums;
} stepper;

static void stepper_init(stepper *s, int rows, int degree, arena *memory)
{
    memset(s, 0, sizeof *s);
    s->rows = rows;
    s->slots = 3 * rows;
    s->lags = int_min(degree + 1, MOST_STEP_TERMS);
    size_t cells = (size_t)rows * s->lags * s->slots;
    s->system = TAKE(memory, double, cells);
    s->offsets = TAKE_RAW(memory, int, cells + rows);
    s->weights = TAKE_RAW(memory, double, cells + rows);
    s->row_ends = TAKE_RAW(memory, int, rows);
    s->tails = TAKE_RAW(memory, double, rows);
    s->sums = TAKE_RAW(memory, vec, rows);
    s->state = TAKE(memory, vec, (size_t)2 * rows);
    s->leading = TAKE_RAW(memory, cx, (size_t)rows * rows);
    s->mixing = TAKE_RAW(memory, cx, (size_t)rows * rows);
    s->series = TAKE_RAW(memory, vec, (size_t)(s->lags + MOST_STEP_TERMS + 1) * s->slots);
    if (s->series) { /* zeros stand for the terms before the first */
        memset(s->series, 0, sizeof(vec) * s->lags * s->slots);
        s->series += s->lags * s->slots;
    }
}

static void stepper_restart(stepper *s, double tau, double accuracy)
{
    s->accuracy = accuracy;
    s->terms = int_min(MOST_STEP_TERMS, 10 - binary_exponent(accuracy) * 9 / 20);
    s->start = s->end = tau;
    s->natural = s->drift = 0;
    s->seed = 1;
}

INLINE double *system_cell(const stepper *s, int row, int lag, int slot)
{
    return &s->system[(row * s->lags + lag) * s->slots + slot];
}

/* Unless the highest derivatives can be found row by row, they need the inverse of their matrix. */
static int prepare_mixing(stepper *s)
{
    int n = s->rows, top = 2 * n;
    s->mixed = 0;
    for (int row = 0; row < n; row++)
        for (int column = row + 1; column < n; column++)
            s->mixed |= *system_cell(s, row, 0, top + column) != 0;
    if (!s->mixed)
        return 1;
    for (int i = 0; i < n * n; i++) {
        s->leading[i] = cx_of(*system_cell(s, i / n, 0, top + i % n), 0);
        *system_cell(s, i / n, 0, top + i % n) = 0;
    }
    set_identity(s->mixing, n);
    return divide_left(s->leading, n, s->mixing, n);
}

/* Lists the system's non-zero cells, oldest first so that they need not wait, and clears it. */
static void compress_system(stepper *s)
{
    int count = 0;
    s->window = 2;
    for (int row = 0; row < s->rows; row++) {
        double *diagonal = system_cell(s, row, 0, 2 * s->rows + row), scale = s->mixed ? -1 : -1 / *diagonal;
        *diagonal = 0;
        for (int lag = s->lags - 1; lag >= 0; lag--) {
            double *cells = system_cell(s, row, lag, 0);
            for (int slot = 0; slot < s->slots; slot++)
                if (cells[slot] != 0) {
                    s->offsets[count] = (slot - lag * s->slots) * (int)sizeof(vec);
                    s->weights[count++] = cells[slot] * scale;
                    cells[slot] = 0;
                    s->window = int_max(s->window, lag + 2);
                }
        }
        if (count % 2) { /* they are taken in pairs */
            s->offsets[count] = 0;
            s->weights[count++] = 0;
        }
        s->row_ends[row] = count;
    }
    s->window = int_min(s->window, s->terms - 8);
}

INLINE void mix_rows(const stepper *s, vec *highest, vec *next_slopes, vec inverse)
{
    memcpy(s->sums, highest, s->rows * sizeof *highest);
    for (int row = 0; row < s->rows; row++) {
        vec sum = splat(0);
        for (int column = 0; column < s->rows; column++)
            sum = vec_fma(s->sums[column], splat(s->mixing[row * s->rows + column].re), sum);
        next_slopes[row] = vec_mul(highest[row] = sum, inverse);
    }
}

INLINE void expand_series(const stepper *s)
{
    const int rows = s->rows, slots = s->slots, terms = s->terms, mixed = s->mixed;
    const int *offsets = s->offsets, *row_ends = s->row_ends;
    const double *weights = s->weights;
    vec *now = s->series;
    for (int i = 0; i < 2 * rows; i++)
        now[i] = vec_scale(s->state[i], i < rows ? 1 : s->unit);
    for (int t = 1; t <= terms; t++, now += slots) {
        vec inverse = splat(1.0 / t);
        const char *base = (const char *)now;
        for (int row = 0, i = 0; row < rows; row++) {
            vec even = splat(0), odd = splat(0);
            for (int end = row_ends[row]; i < end; i += 2) {
                even = vec_fma(*(const vec *)(base + offsets[i]), splat(weights[i]), even);
                odd = vec_fma(*(const vec *)(base + offsets[i + 1]), splat(weights[i + 1]), odd);
            }
            vec sum = vec_add(even, odd);
            now[2 * rows + row] = sum;
            now[slots + rows + row] = vec_mul(sum, inverse);
            now[slots + row] = vec_mul(now[rows + row], inverse);
        }
        if (mixed)
            mix_rows(s, now + 2 * rows, now + slots + rows, inverse);
    }
}

INLINE vec unsigned_horner(const vec *series, int slots, int first, int last, double x)
{
    vec sum = splat(0);
    for (int t = last; t >= first; t--)
        sum = vec_fma(sum, splat(x), vec_abs(series[t * slots]));
    return sum;
}

/* The error of a step to s = x, over what is allowed, with each unknown held to its own size. Polynomial
   coefficients can leave gaps in a series, so a window of last terms counts, the earlier ones less. */
INLINE double step_excess(const stepper *s, double x)
{
    int first = s->terms - s->window + 1;
    double weight = times_two_to(integer_power(x, first), -2 * s->window - 1), excess = 0;
    vec all = splat(DBL_MIN);
    for (int row = 0; row < s->rows; row++)
        all = vec_add(all, s->sums[row] = unsigned_horner(s->series + row, s->slots, 0, 5, x / 3));
    for (int row = 0; row < s->rows; row++) {
        const vec *highest = s->series + s->rows + row;
        vec tail = vec_scale(unsigned_horner(highest, s->slots, first, s->terms, 4 * x), weight);
        s->tails[row] = value_size(tail);
        double own = s->tails[row] / (value_size(s->sums[row]) + 1e-25 * value_size(all)) / s->accuracy;
        double shadow = 1e3 * shadow_size(tail) / shadow_size(all);
        if (!is_finite(s->tails[row] + shadow_size(tail)))
            return NAN;
        excess = greater(excess, greater(shadow, own));
    }
    return excess;
}

/* A derivative of an unknown at s = x, in the step's own variable. `rounding` may be NULL. */
INLINE vec series_at(const stepper *s, int level, int row, double x, double *rounding)
{
    const vec *series = s->series + level * s->rows + row;
    vec square = splat(x * x), even = splat(0), odd = even, size = even;
    int t = s->terms - (level == 2);
    if (t % 2 == 0)
        even = series[t-- * s->slots];
    for (; t > 0; t -= 2) {
        odd = vec_fma(odd, square, series[t * s->slots]);
        even = vec_fma(even, square, series[(t - 1) * s->slots]);
        if (rounding)
            size = vec_fma(size, square, vec_abs(series[(t - 1) * s->slots]));
    }
    if (rounding)
        *rounding = DBL_EPSILON * (value_size(size) + value_size(odd) * x) / 2;
    return vec_fma(odd, splat(x), even);
}

INLINE void step_kernel_inline(stepper *s)
{
    int invertible = prepare_mixing(s);
    compress_system(s);
    expand_series(s);
    double x = 1, excess;
    for (int tries = 0; (excess = step_excess(s, x)) > 1 && tries < 30; tries++)
        x *= 0.98 * greater(1e-5, pow(excess, -1.0 / s->terms));
    s->usable = invertible && excess <= 1;
    if (!s->usable)
        return;
    if (x < 1)
        s->end = s->start + x * s->unit;
    if (x < 1 || fabs(s->unit) > s->natural)
        s->natural = fabs(x * s->unit);
    x = (s->end - s->start) / s->unit;
    for (int level = 0; level < 2; level++)
        for (int row = 0; row < s->rows; row++) {
            double rounding;
            vec value = series_at(s, level, row, x, &rounding);
            value = vec_add(value, state_error(rounding + s->tails[row] * (level ? 1 : 0.25), &s->seed));
            s->state[level * s->rows + row] = level ? vec_div(value, splat(s->unit)) : value;
        }
    s->drift += 0.1 * excess * s->accuracy + DBL_EPSILON;
}
KERNEL(step_kernel, stepper)

/* With the system filled in for start and unit: steps as far as `limit`, which is start + unit, or less.
   Returns zero if the unit is far too long. */
static inline int stepper_advance(stepper *s, double limit)
{
    s->end = limit;
    step_kernel(s);
    if (!s->usable)
        s->end = s->start;
    return s->usable;
}

/* A derivative of an unknown at any point of the last step. */
static void stepper_at(const stepper *s, int level, int row, double tau, vec *out)
{
    vec value = series_at(s, level, row, (tau - s->start) / s->unit, NULL);
    for (int i = 0; i < level; i++)
        value = vec_div(value, splat(s->unit));
    *out = value;
}

/* About the multiplications of one step: what bounds a run's time. */
static inline double step_cost(const stepper *s)
{
    return (s->row_ends[s->rows - 1] + 30.0 * s->rows) * s->terms;
}

#endif
