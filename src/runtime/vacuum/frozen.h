/* The equations at the start of a stretch, with their coefficients frozen. Half of the solutions, those with
   the lowest imaginary rates, have f' = Z f with (Z + C) Z + B = 0. That is the vacuum to order zero, and
   Schur's form of the system solves the linear equation from which every later order comes. */
#ifndef FSNC_FROZEN_H
#define FSNC_FROZEN_H
#include "runtime/eigen/schur.h"
#include "runtime/vacuum/stretch.h"

typedef struct {
    const instance *model;
    const power_list *powers;
    /* Rates are in units of sigma / half, where sigma = 1 / epsilon, and unknown i is in units of scales[i].
     */
    int exponent;
    double epsilon, unit, *scales;
    cx *b, *c, *first; /* B, C and Z */
    cx *schur;
    cx *frames[4];           /* U and S with their inverses, where Z = U T11 U^-1 and -(Z + C) = S T22 S^-1 */
    cx *gaps;                /* 1 / (T11_jj - T22_ii) */
    double *weights;         /* by column of U: 1 / sqrt(twice its frequency) */
    double *reach;           /* by unknown: about 1 / (its lowest frequency) */
    double slowest, fastest; /* twice the extreme frequencies */
    cx *change, *scratch;
} frozen_system;

static void frozen_init(frozen_system *r, const instance *model, const power_list *powers, arena *memory)
{
    const size_t d = (size_t)spec_of(model)->dim, size = d * d;
    cx **const matrices[] = {r->frames, r->frames + 1, r->frames + 2, r->frames + 3,
                             &r->gaps,  &r->first,     &r->change};
    r->model = model;
    r->powers = powers;
    for (size_t i = 0; i < sizeof matrices / sizeof *matrices; i++)
        *matrices[i] = TAKE_RAW(memory, cx, size);
    r->schur = TAKE_RAW(memory, cx, 8 * size);
    r->scratch = TAKE_RAW(memory, cx, 2 * size);
    r->scales = TAKE_RAW(memory, double, 3 * d);
    r->weights = TAKE_RAW(memory, double, d);
    r->reach = TAKE_RAW(memory, double, d);
}

#if WITH_COUPLING
/* Balancing leaves a weak coupling lopsided, and errors count in the units of the kinetic matrix. */
static void balance_from_kinetic(frozen_system *r, const stretch *s, int d)
{
    double *const own = r->scales + d;
    for (int i = 0; i < d; i++) {
        const double ratio = s->kinetic[0].re / s->kinetic[i * (d + 1)].re;
        own[i] = ratio > 0 && is_finite(ratio) ? times_two_to(1, binary_exponent(ratio) / 2) : 1;
    }
    for (int e = 0; e < d * d; e++)
        r->scratch[e].re *= own[e % d] / own[e / d];
    balance(r->scratch, d, r->scales);
    for (int i = 0; i < d; i++)
        r->scales[i] *= own[i];
}
#endif

/* Finds units in which the rates are about 1 and the matrices balanced. */
static int choose_units(frozen_system *r, const stretch *s, double k)
{
    const int d = spec_of(r->model)->dim, size = d * d;
    double rate = 0;
    memset(r->scratch, 0, sizeof(cx) * size);
    for (int i = 0; i < 2 * r->powers->count; i++)
        for (int e = 0; e < size && s->series[i].length; e++)
            r->scratch[e].re += integer_power(k, r->powers->of[i / 2]) * s->series[i].tails[e] *
                                (i % 2 ? 1 + s->series[i].tails[0] : 1);
    r->scales[0] = 1;
#if WITH_COUPLING
    if (d > 1)
        balance_from_kinetic(r, s, d);
#endif
    rate = sqrt(total_size(r->scratch, size));
    r->exponent = binary_exponent(rate);
    r->epsilon = times_two_to(s->half < 0 ? -1 : 1, -r->exponent);
    r->unit = 1 / (r->epsilon * s->half);
    return rate > 0 && is_finite(rate * r->unit);
}

/* Adds the first terms of one series of the stretch, times k to its power, in these units. */
static void add_in_units(const frozen_system *r, cx *to, const stretch *s, int index, int terms, double k)
{
    const int d = spec_of(r->model)->dim, size = d * d;
    const matrix_series *m = &s->series[index];
    const double weight =
        integer_power(k, r->powers->of[index / 2]) * r->epsilon * (index % 2 ? 1 : r->epsilon);
    for (int e = 0; e < size && m->length; e++) {
        const double factor = weight * r->scales[e % d] / r->scales[e / d];
        for (int i = e, end = int_min(terms, m->length) * size; i < end; i += size)
            to[i] = cx_add(to[i], cx_scale(m->terms[i], factor));
    }
}

/* Sets Z and its frames. */
static int split_frozen_system(frozen_system *r, int d)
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
    add_convolution(s, r->first, lower, 1, d);
    return invert(r->frames[3], s, d, r->scratch);
}

/* Returns zero unless the two halves of the solutions differ in frequency. */
static int find_gaps(frozen_system *r, int d)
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

/* x = left x right */
INLINE void between(cx *x, const cx *left, const cx *right, int d, cx *scratch)
{
    set_product(scratch, left, x, d);
    set_product(x, scratch, right, d);
}

/* Replaces R by the X with (Z + C) X + X Z = R for the frozen Z, by Bartels and Stewart's method. */
INLINE void solve_sylvester(const frozen_system *r, int d, cx *x)
{
    const int n = 2 * d;
    cx *other = r->scratch;
    if (d == 1) {
        x[0] = cx_mul(x[0], r->gaps[0]);
        return;
    }
    between(x, r->frames[3], r->frames[0], d, other);
    for (int i = d - 1; i >= 0; i--)
        for (int j = 0; j < d; j++) {
            cx sum = x[i * d + j];
            for (int l = i + 1; l < d; l++)
                sum = cx_addmul(sum, r->schur[(d + i) * n + d + l], x[l * d + j]);
            for (int l = 0; l < j; l++)
                sum = cx_sub(sum, cx_mul(x[i * d + l], r->schur[l * n + j]));
            x[i * d + j] = cx_mul(sum, r->gaps[i * d + j]);
        }
    between(x, r->frames[2], r->frames[1], d, other);
}

/* How much negative frequency a change of Z mixes in. The geometric mean of two entries has no units. */
static double admixture(const frozen_system *r, const cx *change)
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

/* The same measure for the difference between two Z, in the spec's units. */
static double mismatch(frozen_system *r, const cx *own, const cx *other)
{
    const int d = spec_of(r->model)->dim;
    for (int e = 0; e < d * d; e++)
        r->change[e] = cx_scale(cx_sub(own[e], other[e]), r->scales[e % d] / r->scales[e / d] / r->unit);
    return admixture(r, r->change);
}

#endif
