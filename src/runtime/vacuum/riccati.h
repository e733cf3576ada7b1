/* The adiabatic vacuum at the start of a stretch. Its solutions have f' = Z f, where Z is the solution of the
   Riccati equation Z' + (Z + C) Z + B = 0 that does not oscillate. The first guess freezes the coefficients,
   and takes the half of the solutions with the lowest imaginary rates. Each sweep of defect correction over
   the Taylor series of Z then gains one adiabatic order, and loses one term. That is the FSN series with the
   whole of B as its leading matrix, so a mass serves as well as k. It is asymptotic: the least change is the
   error, as the share of negative frequency that may be left. */
#ifndef FSNC_RICCATI_H
#define FSNC_RICCATI_H
#include "runtime/arithmetic/lanes.h"
#include "runtime/eigen/schur.h"
#include "runtime/vacuum/stretch.h"

typedef struct {
    const instance *model;
    const power_list *powers;
    /* Rates are in units of sigma / half, where sigma = 1 / epsilon, and unknown i is in units of scales[i].
     */
    int exponent;
    double epsilon, unit, *scales;
    cx *b, *c, *z;   /* by term */
    cx *total;       /* Z + C, likewise */
    cx *schur;       /* of the frozen system */
    cx *frames[4];   /* U and S with their inverses, where Z = U T11 U^-1 and -(Z + C) = S T22 S^-1 */
    cx *gaps;        /* 1 / (T11_jj - T22_ii) */
    double *weights; /* by column of U: 1 / sqrt(twice its frequency) */
    double *reach;   /* by unknown: about 1 / (its lowest frequency) */
    cx *first, *change, *scratch;
    double slowest, fastest;
    double floors[STRETCH_TERMS + 1]; /* by order: what the coefficients' later terms could excite */
    int length;
    double changes[STRETCH_TERMS]; /* by sweep */
    cx *history;                   /* Z after each */

    cx *slope;       /* the result: Z, in the spec's units */
    double rounding; /* its error from that of the coefficients */
} riccati;

static void riccati_init(riccati *r, const instance *model, const power_list *powers, arena *memory)
{
    const size_t d = (size_t)spec_of(model)->dim, size = d * d;
    cx **const series[] = {&r->b, &r->c, &r->z, &r->total, &r->history};
    cx **const matrices[] = {r->frames, r->frames + 1, r->frames + 2, r->frames + 3,
                             &r->gaps,  &r->first,     &r->change,    &r->slope};
    r->model = model;
    r->powers = powers;
    for (size_t i = 0; i < sizeof series / sizeof *series; i++)
        *series[i] = TAKE_RAW(memory, cx, (STRETCH_TERMS + 1) * size);
    for (size_t i = 0; i < sizeof matrices / sizeof *matrices; i++)
        *matrices[i] = TAKE_RAW(memory, cx, size);
    r->schur = TAKE_RAW(memory, cx, 8 * size);
    r->scratch = TAKE_RAW(memory, cx, (2 * STRETCH_TERMS + 2) * size);
    r->scales = TAKE_RAW(memory, double, 3 * d);
    r->weights = TAKE_RAW(memory, double, d);
    r->reach = TAKE_RAW(memory, double, d);
}

/* Finds units in which the rates are about 1 and the matrices balanced. */
static int choose_units(riccati *r, const stretch *s, double k)
{
    const int d = spec_of(r->model)->dim, size = d * d;
    double rate = 0;
    memset(r->scratch, 0, sizeof(cx) * size);
    for (int i = 0; i < 2 * r->powers->count; i++)
        for (int e = 0; e < size && s->series[i].length; e++)
            r->scratch[e].re += integer_power(k, r->powers->of[i / 2]) * s->series[i].tails[e] *
                                (i % 2 ? 1 + s->series[i].tails[0] : 1);
    r->scales[0] = 1;
    if (d > 1)
        balance(r->scratch, d, r->scales);
    rate = sqrt(total_size(r->scratch, size));
    r->exponent = binary_exponent(rate);
    r->epsilon = times_two_to(s->half < 0 ? -1 : 1, -r->exponent);
    r->unit = 1 / (r->epsilon * s->half);
    return rate > 0 && is_finite(rate * r->unit);
}

static void load_terms(riccati *r, const stretch *s, double k, int terms)
{
    const int d = spec_of(r->model)->dim, size = d * d;
    for (int which = 0; which < 2; which++) {
        cx *to = which ? r->c : r->b;
        sum_over_powers(to, s, r->powers, size, which, terms, k, r->exponent, s->half < 0 ? -1 : 1);
        for (int e = 0; e < size && d > 1; e++) {
            const double factor = r->scales[e % d] / r->scales[e / d];
            for (int t = 0; t < terms && factor != 1; t++)
                to[t * size + e] = cx_scale(to[t * size + e], factor);
        }
    }
}

/* Sets the first guess and its frames. */
static int split_frozen_system(riccati *r, int d)
{
    const int n = 2 * d;
    cx *t = r->schur, *basis = t + n * n, *u = r->frames[0], *s = r->frames[2], *lower = r->change;
    if (d == 1) {
        const cx middle = cx_scale(r->c[0], -0.5),
                 root = cx_sqrt_near(cx_sub(cx_mul(middle, middle), r->b[0]), cx_of(0, 1));
        r->first[0] = t[0] = cx_sub(middle, root);
        t[3] = cx_add(middle, root);
        return 1;
    }
    for (int e = 0; e < d * d; e++) {
        const int place = e / d * n + e % d;
        t[place] = cx_of(0, 0);
        t[place + d] = cx_of(e % (d + 1) == 0, 0);
        t[place + d * n] = cx_scale(r->b[e], -1);
        t[place + d * n + d] = cx_scale(r->c[e], -1);
    }
    if (!sorted_schur(t, n, r->scales + d))
        return 0;
    for (int e = 0; e < d * d; e++) {
        u[e] = basis[e / d * n + e % d];
        lower[e] = basis[(d + e / d) * n + e % d];
    }
    if (!invert(r->frames[1], u, d, r->scratch))
        return 0;
    multiply(r->first, lower, r->frames[1], d, d, d);
    for (int e = 0; e < d * d; e++) {
        s[e] = basis[(d + e / d) * n + d + e % d];
        lower[e] = cx_scale(basis[e / d * n + d + e % d], -1);
    }
    multiply_add(s, r->first, lower, d);
    return invert(r->frames[3], s, d, r->scratch);
}

/* Returns zero unless the two halves of the solutions differ in frequency. */
static int find_gaps(riccati *r, int d)
{
    const int n = 2 * d;
    const cx *t = r->schur;
    r->slowest = t[d * (n + 1)].im - t[(d - 1) * (n + 1)].im;
    r->fastest = t[n * n - 1].im - t[0].im;
    for (int j = 0; j < d && r->slowest > 0; j++) {
        r->weights[j] = 1 / sqrt(t[d * (n + 1)].im - t[j * (n + 1)].im);
        for (int i = 0; i < d; i++)
            r->gaps[i * d + j] = cx_div(cx_of(1, 0), cx_sub(t[j * (n + 1)], t[(d + i) * (n + 1)]));
    }
    for (int i = 0; i < d && r->slowest > 0; i++) {
        r->reach[i] = d == 1 ? 2 / r->slowest : 0;
        for (int j = 0; j < d && d > 1; j++)
            r->reach[i] += 2 * cx_abs(cx_mul(r->frames[0][i * d + j], r->frames[1][j * d + i])) *
                           r->weights[j] * r->weights[j];
    }
    return r->slowest > 4 * DBL_EPSILON * r->fastest && r->slowest > 0;
}

/* A term of order t in the coefficients, relative to the frequencies, excites t! / (the gap)^t times itself.
   The changes of Z can miss it: a coefficient may be flat to high order at the start of the stretch. */
static void find_floors(riccati *r, const stretch *s, double k)
{
    const int d = spec_of(r->model)->dim, size = d * d;
    const double friction = total_size(r->c, size) / r->slowest;
    memset(r->floors, 0, sizeof r->floors);
    r->rounding = 2 * DBL_EPSILON;
    for (int i = 0; i < 2 * r->powers->count; i++) {
        const matrix_series *m = &s->series[i];
        const double power = times_two_to(integer_power(k, r->powers->of[i / 2]), (i % 2 - 2) * r->exponent);
        for (int e = 0; e < size && m->length; e++) {
            const double both = r->reach[e / d] * r->reach[e % d];
            const double weight = power * r->scales[e % d] / r->scales[e / d] / 4 *
                                  (i % 2 ? sqrt(both) * (1 + friction) : both);
            for (int t = 1; t <= STRETCH_TERMS; t++)
                r->floors[t] += weight * m->tails[t * size + e];
            r->rounding += weight * m->rounding[e];
        }
    }
    double gain = 1;
    for (int t = 1; t < STRETCH_TERMS; t++) {
        gain = lesser(gain * t * fabs(r->epsilon) / r->slowest, HUGE_STATE);
        r->floors[t] = r->floors[t] * gain + r->floors[STRETCH_TERMS];
    }
}

/* Replaces R by the X with (Z + C) X + X Z = R for the frozen Z, by Bartels and Stewart's method. */
INLINE void solve_sylvester(const riccati *r, int d, cx *x)
{
    const int n = 2 * d;
    cx *other = r->scratch;
    if (d == 1) {
        x[0] = cx_mul(x[0], r->gaps[0]);
        return;
    }
    multiply(other, r->frames[3], x, d, d, d);
    multiply(x, other, r->frames[0], d, d, d);
    for (int i = d - 1; i >= 0; i--)
        for (int j = 0; j < d; j++) {
            cx sum = x[i * d + j];
            for (int l = i + 1; l < d; l++)
                sum = cx_addmul(sum, r->schur[(d + i) * n + d + l], x[l * d + j]);
            for (int l = 0; l < j; l++)
                sum = cx_sub(sum, cx_mul(x[i * d + l], r->schur[l * n + j]));
            x[i * d + j] = cx_mul(sum, r->gaps[i * d + j]);
        }
    multiply(other, r->frames[2], x, d, d, d);
    multiply(x, other, r->frames[1], d, d, d);
}

/* How much negative frequency a change of Z mixes in. The geometric mean of two entries has no units. */
static double admixture(const riccati *r, const cx *change)
{
    const int d = spec_of(r->model)->dim;
    cx *half = r->scratch, *whole = half + d * d;
    double sum = 0;
    if (d == 1)
        return cx_abs(change[0]) / r->slowest;
    multiply(half, r->frames[1], change, d, d, d);
    multiply(whole, half, r->frames[0], d, d, d);
    for (int e = 0; e < d * d; e++)
        sum +=
            sqrt(cx_abs(whole[e]) * cx_abs(whole[e % d * d + e / d])) * r->weights[e / d] * r->weights[e % d];
    return sum;
}

INLINE void sweeps_kernel_inline(riccati *r)
{
    const int d = spec_of(r->model)->dim, size = d * d;
    cx *change = r->change;
    for (int sweep = 0; sweep < r->length; sweep++)
        for (int t = 0; t < r->length - sweep; t++) {
            cx *z = r->z + t * size;
            for (int e = 0; e < size; e++)
                change[e] = cx_add(r->b[t * size + e], cx_scale(z[size + e], r->epsilon * (t + 1)));
            for (int j = 0; j <= t; j++)
                multiply_add(change, r->total + j * size, z - j * size, d);
            solve_sylvester(r, d, change);
            for (int e = 0; e < size; e++)
                r->total[t * size + e] = cx_add(z[e] = cx_sub(z[e], change[e]), r->c[t * size + e]);
            if (t == 0) {
                r->changes[sweep] = admixture(r, change);
                memcpy(r->history + sweep * size, z, sizeof(cx) * size);
            }
        }
}
KERNEL(sweeps_kernel, riccati)

static void run_sweeps_to(riccati *r, const stretch *s, double k, int length)
{
    const int size = spec_of(r->model)->dim * spec_of(r->model)->dim;
    load_terms(r, s, k, r->length = length);
    memset(r->z, 0, sizeof(cx) * (length + 1) * size);
    memcpy(r->z, r->first, sizeof(cx) * size);
    for (int i = 0; i < length * size; i++)
        r->total[i] = cx_add(r->z[i], r->c[i]);
    sweeps_kernel(r);
}

/* By how much an order has lately gained on the one before; every other one may vanish. */
static double change_ratio(const riccati *r, int order)
{
    const double *c = r->changes + order;
    return order < 4 ? sqrt(c[0] + c[-1]) : sqrt((c[0] + c[-1]) / (c[-2] + c[-3] + DBL_MIN));
}

/* Near its least term, the rest of an asymptotic series is several times that term. */
static double order_error(const riccati *r, int order)
{
    if (order < 2)
        return r->changes[order + 1] + r->floors[order + 1];
    const double ratio = lesser(change_ratio(r, order), 1);
    const double last = r->changes[order] + r->changes[order - 1] * greater(ratio, 0.25);
    return greater(last > 16 * DBL_EPSILON ? last * (1 + 4 * ratio * ratio) : 0, r->floors[order + 1]);
}

/* The length that should reach the target or the least error, if the ratios grow as the order; or zero if
   even that is far above `limit`. */
static int next_length(const riccati *r, double target, double limit)
{
    int order = r->length - 1;
    const double growth = change_ratio(r, order) / (order - 1);
    double error = order_error(r, order);
    for (; error > target && order < STRETCH_TERMS - 2 && growth * order < 1; order++)
        error *= growth * order;
    return order >= r->length && error < 30 * limit ? int_min(order + 2, STRETCH_TERMS - 1) : 0;
}

/* Sets `slope`, and returns its error. It stops at `target`, and gives up early if it cannot reach `limit`.
 */
static double solve_riccati(riccati *r, const stretch *s, double k, double target, double limit)
{
    const int d = spec_of(r->model)->dim, size = d * d;
    double least = INFINITY;
    int length = 1;
    r->slowest = r->fastest = 0;
    if (!choose_units(r, s, k))
        return INFINITY;
    load_terms(r, s, k, 1);
    if (!split_frozen_system(r, d) || !find_gaps(r, d))
        return INFINITY;
    find_floors(r, s, k);
    for (int t = 2; t < STRETCH_TERMS && r->floors[length] > target; t++)
        length = r->floors[t] < r->floors[length] ? t : length;
    if (!(r->floors[length] <= limit))
        return INFINITY;
    for (length = int_min(int_max(length + 2, 5), STRETCH_TERMS - 1); length > 0;) {
        run_sweeps_to(r, s, k, length);
        for (int order = 0; order < length; order++) {
            const double error = order_error(r, order);
            for (int e = 0; e < size && error <= least; e++)
                r->slope[e] =
                    cx_scale(r->history[order * size + e], r->unit * r->scales[e / d] / r->scales[e % d]);
            least = lesser(error, least);
        }
        length = least <= target ? 0 : next_length(r, target, limit);
    }
    return least;
}

/* The same measure for the difference from another Z, in the spec's units. */
static double mismatch(riccati *r, const cx *slope)
{
    const int d = spec_of(r->model)->dim;
    for (int e = 0; e < d * d; e++)
        r->change[e] = cx_scale(cx_sub(r->slope[e], slope[e]), r->scales[e % d] / r->scales[e / d] / r->unit);
    return admixture(r, r->change);
}

/* Whether no frequency comes near zero on the stretch, nor near critical damping. It overwrites the series.
 */
static int is_steady(riccati *r, const stretch *s, double k)
{
    const int d = spec_of(r->model)->dim, size = d * d;
    if (k >= s->steady_from || s->half < 0)
        return 1;
    if (!choose_units(r, s, k))
        return 0;
    load_terms(r, s, k, STRETCH_TERMS);
    const double inverse = inverse_bound(r->b, STRETCH_TERMS, d, r->scratch),
                 friction = total_size(r->c, STRETCH_TERMS * size);
    if (!is_finite(inverse) || inverse * friction * friction <= 2)
        return is_finite(inverse);
    for (int i = 0; i < STRETCH_TERMS * size; i++)
        r->total[i] = cx_scale(r->c[i], -0.25);
    for (int t = 0; t < STRETCH_TERMS; t++)
        for (int j = 0; j <= t; j++)
            multiply_add(r->b + t * size, r->total + j * size, r->c + (t - j) * size, d);
    return is_finite(inverse_bound(r->b, STRETCH_TERMS, d, r->scratch));
}

#endif
