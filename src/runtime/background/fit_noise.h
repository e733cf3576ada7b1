/* How far each row can be trusted. A high difference of neighbouring rows removes a smooth function and
   leaves the noise; medians keep a narrow feature from counting as noise. */
#ifndef FSNC_FIT_NOISE_H
#define FSNC_FIT_NOISE_H
#include "runtime/background/fit_samples.h"

/* Sorts the few elements. */
static double fit_median(double *a, int count)
{
    for (int i = 1; i < count; i++) {
        double x = a[i];
        int j = i;
        for (; j > 0 && a[j - 1] > x; j--)
            a[j] = a[j - 1];
        a[j] = x;
    }
    return a[count / 2];
}

static int difference_order(const fit_samples *s) { return fit_clamp(s->count / 6 * 2, 2, FIT_TERMS); }

/* The standard deviation of the differences that start at `count` rows, `step` apart. */
static double difference_spread(const fit_samples *s, int first, int count, int step, int order, int stride,
                                int is_relative)
{
    double d[2 * FIT_NOISE_BLOCK] = {0};
    for (int i = 0, row = first; i < count; i++, row += step)
        d[i] = fabs(unit_difference(s->u + row, s->y + row, order, stride)) /
               (is_relative ? s->size[row + order / 2 * stride] : 1);
    return 1.5 * fit_median(d, count);
}

/* The median of five blocks drops a feature and keeps a step in the noise, whose place within its block is
   unknown: hence the largest of three. */
static void smooth_levels(double *level, double *spare, int blocks)
{
    int width = blocks < 5 ? blocks : 5;
    for (int b = 0; b < blocks; b++) {
        double near[5];
        memcpy(near, level + fit_clamp(b - 2, 0, blocks - width), width * sizeof *near);
        spare[b] = fit_median(near, width);
    }
    for (int b = 0; b < blocks; b++)
        level[b] = fit_larger(spare[b], fit_larger(spare[b - (b > 0)], spare[b + (b + 1 < blocks)]));
}

/* Errors that are independent from row to row. Returns how many differences are more than arithmetic. */
static int measure_scatter(fit_samples *s, arena *scratch)
{
    int n = s->count, order = difference_order(s), windows = n - order, rough = 0;
    int blocks = windows < FIT_NOISE_BLOCK ? 1 : windows / FIT_NOISE_BLOCK;
    double *d = s->prominence, *usual = TAKE(scratch, double, 3 * blocks);
    if (!usual)
        return 0;
    double *level = usual + blocks, *spare = level + blocks;
    for (int i = 0; i < windows; i++) {
        d[i] = unit_difference(s->u + i, s->y + i, order, 1);
        rough += fabs(d[i]) > 3 * s->band[i + order / 2];
    }
    for (int b = 0; b < blocks; b++) {
        int first = (int)((double)b * windows / blocks), flips = 0;
        int count = (int)((b + 1.0) * windows / blocks) - first;
        double sizes[2 * FIT_NOISE_BLOCK] = {0};
        for (int i = 0; i < count; i++) {
            sizes[i] = fabs(d[first + i]);
            flips += i && (d[first + i] < 0) != (d[first + i - 1] < 0);
        }
        usual[b] = 1.5 * fit_median(sizes, count);
        if (n < FIT_NOISY_ROWS)
            continue;
        /* Differences of noise alternate in sign, and are as large at a low order as at a high one. */
        double low = difference_spread(s, first + order / 2 - 2, count, 1, 4, 1, 0);
        int is_noise =
            flips > 0.6 * count && low > usual[b] / 3 && (n > FIT_SPARSE_ROWS || low < 3 * usual[b]);
        if (is_noise)
            level[b] = low < 3 * usual[b] ? fit_larger(low, usual[b]) : usual[b];
        else
            level[b] = fit_smaller(usual[b], low) / (n > FIT_SPARSE_ROWS ? 10 : 1000);
    }
    smooth_levels(usual, spare, blocks);
    smooth_levels(level, spare, blocks);
    for (int i = 0; i < n; i++) {
        int b = fit_clamp((int)((i - 0.5 * order) * blocks / windows), 0, blocks - 1);
        s->noise[i] = fit_larger(s->noise[i], level[b]);
        d[i] = i < windows ? fabs(d[i]) / fit_larger(usual[b], s->noise[i]) : 0;
    }
    return rough;
}

static double place_of_digit(double x, int digit)
{
    return pow(10, floor(log10(fabs(x)) + 1e-14) + 1 - digit);
}

/* The power of ten of a number's last digit, or zero if it has too many. */
static double last_digit(double x, int *digits)
{
    double place = place_of_digit(x, 1);
    for (*digits = 1; *digits <= FIT_MOST_DIGITS && place > DBL_MIN; ++*digits) {
        double multiple = fabs(x) / place;
        if (fabs(multiple - floor(multiple + 0.5)) < 4e-15 * multiple)
            return place;
        place /= 10;
    }
    return 0;
}

/* How a column was rounded: to so many digits or decimals, or to floats. */
typedef struct {
    int digits, changes, are_floats, has_fixed_decimals;
    double finest; /* the lowest place of a digit, or zero if there are too many */
} column_rounding;

/* Returns zero if the column is not rounded. Few digits, or few steps, are taken to be exact. */
static int find_rounding(column_rounding *r, const double *column, int count)
{
    r->digits = r->changes = 0;
    r->are_floats = 1;
    r->finest = HUGE_VAL;
    double largest = 0; /* of the numbers that show all the digits */
    for (int i = 0; i < count && (r->finest > 0 || r->are_floats); i++) {
        double v = column[i];
        int digits = 0;
        r->are_floats = r->are_floats && fabs(v) < FLT_MAX && v == (float)v;
        if (v == 0 || (i && v == column[i - 1]))
            continue;
        r->changes++;
        r->finest = r->finest > 0 ? fit_smaller(r->finest, last_digit(v, &digits)) : 0;
        largest = digits < r->digits ? largest : fit_larger(digits > r->digits ? 0 : largest, fabs(v));
        r->digits = digits > r->digits ? digits : r->digits;
    }
    r->has_fixed_decimals = place_of_digit(largest, r->digits) < 2 * r->finest;
    return (r->finest > 0 || r->are_floats) && r->digits >= 3 && r->changes >= 10;
}

static double rounding_step(const column_rounding *r, double x)
{
    if (r->finest == 0)
        return fabs(x) * FLT_EPSILON;
    return x == 0 || r->has_fixed_decimals ? r->finest : place_of_digit(x, r->digits);
}

static void allow_for_step(fit_samples *s, int row, double step)
{
    s->noise[row] = fit_larger(s->noise[row], step / sqrt(12));
    s->band[row] += FIT_ROUNDING_BAND * step;
}

/* Whether the rounding of the rows near one is enough to explain their difference. */
static int is_only_rounded(const fit_samples *s, const double *steps, int row)
{
    const int order = difference_order(s), first = fit_clamp(row - order / 2, 0, s->count - 1 - order);
    double largest = 0;
    for (int i = first; i <= first + order; i++)
        largest = fit_larger(largest, steps[i]);
    return fabs(unit_difference(s->u + first, s->y + first, order, 1)) <= largest;
}

/* In a dense table, rounded values make a staircase, which differences do not see as noise. An exact
   polygon also has short values, but is rough in only a few places. */
static void allow_for_rounded_values(fit_samples *s, int is_logarithm, int rough)
{
    column_rounding r;
    if (!find_rounding(&r, s->value, s->count) || rough < fit_clamp(r.changes / 3, 0, 4 * FIT_TERMS))
        return;
    double *steps = s->middle; /* which is free until the fit */
    for (int i = 0; i < s->count; i++)
        steps[i] = rounding_step(&r, s->value[i]) / (is_logarithm ? fabs(s->value[i]) : s->unit);
    for (int i = 0; i < s->count; i++) {
        /* The noise is measured on blocks, in which a small value may have far finer digits than the rest. */
        if (s->noise[i] > FIT_OWN_ROUNDING * steps[i] && is_only_rounded(s, steps, i))
            s->noise[i] = s->band[i] / FIT_ARITHMETIC_BAND;
        allow_for_step(s, i, steps[i]);
    }
}

/* The gentler side's, since the other may be a jump. */
static double slope_at_row(const fit_samples *s, const double *x, int row)
{
    int j = fit_clamp(row, 1, s->count - 2);
    return fit_smaller(fabs(s->y[j] - s->y[j - 1]) / (x[j] - x[j - 1]),
                       fabs(s->y[j + 1] - s->y[j]) / (x[j + 1] - x[j]));
}

/* Points rounded after their values were computed make a sawtooth. Points rounded before are exact, so the
   differences must show teeth of the right size. */
static void allow_for_rounded_points(fit_samples *s)
{
    column_rounding r;
    if (s->count <= FIT_SPARSE_ROWS || !find_rounding(&r, s->tau, s->count))
        return;
    int tried = 0, fitting = 0, larger = 0, order = difference_order(s);
    for (int i = 0; i + order < s->count; i += 1 + s->count / 200, tried++) {
        int row = i + order / 2;
        double step = rounding_step(&r, s->tau[row]), tooth = step * slope_at_row(s, s->tau, row);
        double d = fabs(unit_difference(s->u + i, s->y + i, order, 1));
        fitting +=
            d > tooth / 20 + 2 * s->band[row] && d < tooth && 10 * step < s->tau[row + 1] - s->tau[row];
        larger += d > 2 * tooth + 3 * s->band[row];
    }
    for (int i = 0; i < s->count && 25 * fitting > tried && fitting > 2 * larger; i++)
        allow_for_step(s, i, rounding_step(&r, s->tau[i]) * slope_at_row(s, s->tau, i));
}

/* A solver's errors are smooth over some rows, and noise to rows farther apart: there the differences stop
   growing with the stride. */
static void allow_for_wiggles(fit_samples *s)
{
    double previous = 0, scatter = 0, wiggle = 0;
    for (int stride = 1; 3 * FIT_TERMS * stride < s->count; stride *= 2) {
        int room = s->count - FIT_TERMS * stride, count = fit_clamp(room, 1, FIT_NOISE_BLOCK);
        double level = difference_spread(s, room % count / 2, count, room / count, FIT_TERMS, stride, 1);
        if (level > FIT_LARGEST_WIGGLE)
            break;
        if (stride == 1)
            scatter = fit_larger(level, FIT_ARITHMETIC);
        else if (level < 4 * previous && previous > 4 * scatter)
            wiggle = fit_larger(wiggle, previous);
        previous = level;
    }
    for (int i = 0; i < s->count; i++) {
        s->noise[i] = fit_larger(s->noise[i], wiggle * s->size[i]);
        s->band[i] = fit_larger(s->band[i], 4 * wiggle * s->size[i]);
    }
}

static void estimate_noise(fit_samples *s, int is_logarithm, arena *scratch)
{
    int n = s->count;
    for (int i = 0; i < n; i++) {
        double moved = fit_smaller(slope_at_row(s, s->u, i) * fabs(s->u[i]) / 4, 1e9 * s->size[i]);
        s->noise[i] = FIT_ARITHMETIC * (s->size[i] + fabs(s->y[i]) / 2 + moved);
        s->band[i] = FIT_ARITHMETIC_BAND * s->noise[i];
    }
    allow_for_rounded_values(s, is_logarithm, measure_scatter(s, scratch));
    allow_for_rounded_points(s);
    allow_for_wiggles(s);
    for (int i = 0; i < n; i++)
        s->band[i] = fit_larger(s->band[i], FIT_CLOSE_ENOUGH * s->size[i]);
}

#endif
