/* The same, tuned: for one value, and for a tile of a grid with four wavenumbers to a vector. Whatever is in
   doubt is left to sum_formulas: a tile then returns 0. */
#ifndef FSNC_FORMULA_SHORTCUTS_H
#define FSNC_FORMULA_SHORTCUTS_H
#include "runtime/arithmetic/exponential.h"
#include "runtime/formulas/point.h"

enum { TILE_TIMES = 1 + 16000 / sizeof(formula_point) }; /* as many as stay in the first cache */

/* The leading term in `terms` plus rest[0] + rest[1] y, with its imaginary part in turns. */
INLINE cx quick_exponent(const formula_mode *mode, double k, double tau, formula_row *terms,
                         const double *rest)
{
    const cx y = mode->y;
    double lead = k * terms[FORMULA_LIFT][TIMES_Y], growth = REAL_PART(rest[0], rest[1] + lead, y);
#if WITH_WIDE_PHASE
    wide whole = lead_in_turns(mode, tau, terms);
    double head = k * whole.hi, tail = fma(k, whole.hi, -head) + k * whole.lo;
    double turns = (head - ((head + ROUNDER) - ROUNDER)) + tail + rest[1] * (y.im * (1 / TURN));
#else
    (void)tau;
    double turns = (rest[1] + lead) * (y.im * (1 / TURN));
#endif
    return cx_of(growth, turns);
}

SHORTCUT_TARGET static int quick_value(const formula_mode *mode, int order, double k, double tau, double *f)
{
#if WITH_PREFACTOR_SIZES
    formula_point at;
    if (order >= FORMULA_VALUES_CANCEL)
        fill_rows(mode, mode->terms, tau, order, at.terms);
    if (order >= FORMULA_VALUES_CANCEL && !terms_hold(&at, order, 0))
        return sum_formulas(mode, order, k, tau, f, NULL);
#endif
    formula_row terms[FORMULA_ROWS] = {{0}};
    double sums[SIZE_OF + 1][2] = {{0}}, e = 1 / k, check = -0.0;
    INLINE_TERMS(mode, tau, int_min(order, FORMULA_HIGHEST), terms);
    SUM_TERMS(double, sums, terms);
    const cx y = mode->y, exponent = quick_exponent(mode, k, tau, terms, sums[0]);
    double size = fabs(exponent.re) < SMALL_GROWTH ? SMALL_EXP(exponent.re) : exp(exponent.re);
    const double lead = k * terms[FORMULA_LIFT][TIMES_Y];
    cx wave;
    ROTATE(double, exponent.im, size, wave.re, wave.im);
#pragma GCC unroll 8
    for (int i = 1; i <= FORMULA_COMPONENTS; i++) {
        cx z = cx_mul(with_y(sums[i], y), wave);
        check += (f[2 * i - 2] = z.re) * (f[2 * i - 1] = z.im);
    }
    int holds =
        doubt_of(sums[SIZE_OF], terms[FORMULA_LIFT], order, y, k, k) < FORMULA_GOAL && is_finite(check);
    return holds && is_sharp(mode, lead, sums[0][1]) ? 0 : sum_formulas(mode, order, k, tau, f, NULL);
}

#if HAVE_VECTORS
/* z = (a + b y) wave */
INLINE void times_wave(lane_values *z, const lane_values *sum, cx y, const lane_values *wave)
{
    lane_values re = REAL_PART(sum[0], sum[1], y), im = sum[1] * y.im;
    z[0] = re * wave[0] - im * wave[1], z[1] = re * wave[1] + im * wave[0];
}

/* Lane n goes to to[rows[n]]. */
INLINE void store_lanes(double *to, const size_t *rows, const lane_values *z, lane_values *check)
{
    lane_values even = {z[0][0], z[1][0], z[0][2], z[1][2]}, odd = {z[0][1], z[1][1], z[0][3], z[1][3]};
    memcpy(to + rows[3], (char *)&odd + sizeof(cx), sizeof(cx));
    memcpy(to + rows[2], (char *)&even + sizeof(cx), sizeof(cx));
    memcpy(to + rows[1], &odd, sizeof(cx));
    memcpy(to, &even, sizeof(cx));
    *check += z[0] + z[1];
}

/* The terms at each point serve all k. Short loops keep more work in flight than one long one would. */
SHORTCUT_TARGET static int quick_tile(const formula_mode *mode, int order, int nk, const double *ks, int nt,
                                      const double *tau, size_t length, double *f, double *df)
{
    const cx y = mode->y;
    formula_point at[TILE_TIMES];
    double least_k = *ks, most_k = 0;
    for (int i = 0; i < nk; i++)
        least_k = ks[i] > 0 ? lesser(ks[i], least_k) : NAN, most_k = greater(ks[i], most_k);
#if WITH_PREFACTOR_SIZES
    int cancels = order >= (df ? FORMULA_SLOPES_CANCEL : FORMULA_VALUES_CANCEL);
#endif
    for (int j = 0; j < nt; j++) {
        if (order < 0 || !(least_k > 0) || !IS_IN_REACH(tau[j]))
            return 0;
#if WITH_PREFACTOR_SIZES
        if (cancels)
            memset(at[j].terms, 0, sizeof at[j].terms);
#endif
#if WITH_GAPS
        memset(at[j].terms, 0, sizeof at[j].terms);
#endif
        INLINE_TERMS(mode, tau[j], int_min(order, FORMULA_HIGHEST), at[j].terms);
    }
    for (int j = 0; j < nt; j++) {
        if (df)
            fill_rows(mode, mode->slopes, tau[j], order, at[j].slopes);
        if (!(exponent_doubt(at[j].terms, order, y, least_k, most_k) < FORMULA_GOAL) &&
#if WITH_CANCELLING_LEAD
            !(fill_point(mode, order, most_k, tau[j], FORMULA_GOAL, at + j) < 1e-11 &&
              exponent_doubt(at[j].terms, order, y, least_k, most_k) < 1e-11))
#else
            !(fill_point(mode, order, least_k, tau[j], FORMULA_GOAL, at + j) < 1e-11))
#endif
            return 0;
#if WITH_PREFACTOR_SIZES
        if (cancels && !terms_hold(at + j, order, df != NULL))
            return 0;
#endif
#if WITH_WIDE_PHASE
        at[j].lead = lead_in_turns(mode, tau[j], at[j].terms);
#endif
        if (!is_sharp(mode, most_k * at[j].terms[FORMULA_LIFT][TIMES_Y], 0.0))
            return 0;
    }
    lane_values check = {0}, waves[TILE_TIMES][2];
    for (int i = 0; i < nk; i += LANES) {
        const size_t b = nk - i > 1, c = nk - i > 2 ? 2 : b, d = nk - i > 3 ? 3 : c;
        const size_t rows[] = {0, b * length, c * length, d * length};
        lane_values k = {ks[i], ks[i + b], ks[i + c], ks[i + d]}, e = 1 / k, squares = {0}, phases = {0};
        for (int j = 0; j < nt; j++) {
            lane_values sums[SIZE_OF + 1][2] = {{{0}}}, lead = k * at[j].terms[FORMULA_LIFT][TIMES_Y];
            SUM_TERMS(lane_values, sums, at[j].terms);
            waves[j][0] = REAL_PART(sums[0][0], sums[0][1] + lead, y);
#if WITH_WIDE_PHASE
            vec all = {k}, whole = product_in_turns(all, splat(at[j].lead.hi), splat(at[j].lead.lo));
            waves[j][1] = sums[0][1] * (y.im * (1 / TURN)) + whole.lane;
#else
            waves[j][1] = (sums[0][1] + lead) * (y.im * (1 / TURN));
#endif
            squares += waves[j][0] * waves[j][0];
            phases += sums[0][1] * sums[0][1];
        }
        check += phases * (y.im * y.im * 1e-18) * DBL_MAX * 0; /* overflows if a phase is blurred */
        int is_small = squares[0] + squares[1] + squares[2] + squares[3] < SMALL_GROWTH * SMALL_GROWTH;
        for (int j = 0; j < nt && is_small; j++)
            waves[j][0] = SMALL_EXP(waves[j][0]);
        for (int j = 0; j < nt && !is_small; j++)
            check += waves[j][0] * (DBL_MAX / MAX_GROWTH) * 0, exponentiate_lanes(waves[j]);
        for (int j = 0; j < nt; j++)
            ROTATE(lane_values, waves[j][1], waves[j][0], waves[j][0], waves[j][1]);
        for (size_t j = 0, to = i * length; j < (size_t)nt; j++, to += 2 * FORMULA_COMPONENTS) {
            lane_values sums[SIZE_OF + 1][2] = {{{0}}}, z[SIZE_OF][2];
            SUM_TERMS(lane_values, sums, at[j].terms);
#pragma GCC unroll 8
            for (int n = 0; n < FORMULA_COMPONENTS; n++)
                times_wave(z[n], sums[n + 1], y, waves[j]), store_lanes(f + to + 2 * n, rows, z[n], &check);
            if (!df)
                continue;
            lane_values slopes[SIZE_OF + 1][2] = {{{0}, k * at[j].slopes[FORMULA_LIFT][TIMES_Y]}};
            SUM_TERMS(lane_values, slopes, at[j].slopes);
#pragma GCC unroll 8
            for (int n = 0; n < FORMULA_COMPONENTS; n++) {
                lane_values slope[2], own[2];
                times_wave(slope, slopes[0], y, z[n]), times_wave(own, slopes[n + 1], y, waves[j]);
                slope[0] += own[0], slope[1] += own[1];
                store_lanes(df + to + 2 * n, rows, slope, &check);
            }
        }
    }
    return is_finite(check[0] + check[1] + check[2] + check[3]);
}
#else
#define quick_tile(mode, order, nk, ks, nt, tau, length, f, df) ((void)(f), 0)
#endif

#endif
