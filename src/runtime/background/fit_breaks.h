/* Kinks and jumps: gaps where the rows on each side follow a polynomial, and those across do not. */
#ifndef FSNC_FIT_BREAKS_H
#define FSNC_FIT_BREAKS_H
#include "runtime/background/fit_noise.h"
#include "runtime/background/splines.h"

/* How far some rows lie from a polynomial, in units of their noise. */
static double local_misfit(const fit_samples *s, int first, int count, int terms)
{
    fit_triangle t;
    double half = (s->u[first + count - 1] - s->u[first]) / 2;
    return sqrt(polynomial_triangle(&t, terms, count, s->u + first, s->y + first, s->noise + first,
                                    s->u[first] + half, half) /
                (count - terms));
}

/* Whether the polynomial of some rows misses another row by far more than one more term would change it. */
static int clearly_misses(const fit_samples *s, int first, int count, int terms, int row)
{
    fit_triangle t;
    const double half = (s->u[first + count - 1] - s->u[first]) / 2, x = (s->u[row] - s->u[first]) / half - 1;
    double basis[FIT_TERMS], power = 1, sum = 0, last = 0;
    (void)polynomial_triangle(&t, terms + 1, count, s->u + first, s->y + first, s->noise + first,
                              s->u[first] + half, half);
    for (int j = 0; j <= terms; j++, power *= x) { /* the polynomials that are orthonormal on the rows */
        basis[j] = power;
        for (int l = 0; l < j; l++)
            basis[j] -= t.r[l][j] * basis[l];
        basis[j] /= t.r[j][j];
        sum += last;
        last = basis[j] * t.r[j][terms + 1];
    }
    return fabs(sum - s->y[row]) > FIT_BREAK_MISS * fabs(last);
}

/* Whether the polynomial of some rows can go on into a gap: neither that nor one of their own is too wide. */
static int reaches_break(const fit_samples *s, int first, int count, int gap)
{
    const double width = s->u[first + count - 1] - s->u[first];
    double widest = 0;
    for (int i = first + 1; i < first + count; i++)
        widest = fit_larger(widest, s->u[i] - s->u[i - 1]);
    return fit_larger(widest, s->u[gap + 1] - s->u[gap]) * (count - 2) <= FIT_WIDEST_BREAK * (width - widest);
}

/* The first row after a break, between rows lo and hi, or zero. Rows before `start` are past another. */
static int break_between(const fit_samples *s, int start, int lo, int hi)
{
    static const int probes[][2] = {{24, 4}, {20, 7}, {16, 10}, {8, 3}, {11, 9}, {8, 6}, {5, 3}, {4, 2}};
    for (size_t k = 0; k < sizeof probes / sizeof *probes; k++) {
        int rows = probes[k][0], terms = probes[k][1], best = 0;
        double sides = HUGE_VAL;
        for (int i = lo > start + rows ? lo : start + rows; i <= hi && i + rows <= s->count; i++) {
            double misfit = local_misfit(s, i - rows, rows, terms);
            if (misfit < sides)
                misfit = hypot(misfit, local_misfit(s, i, rows, terms));
            if (misfit < sides) {
                sides = misfit;
                best = i;
            }
        }
        if (!best || !reaches_break(s, best - rows, rows, best - 1) ||
            !reaches_break(s, best, rows, best - 1))
            continue;
        /* Probes with few rows to a term pass by chance, so they need the greater contrast. */
        int is_clean = sides < FIT_BREAK_CLEAN * sqrt(2) && rows >= 2 * terms + 2;
        double contrast = is_clean ? FIT_BREAK_CONTRAST : FIT_BREAK_SHARP;
        /* Where the spacing changes, a misfit across may come from the width alone. */
        if (local_misfit(s, best - rows / 2, rows, terms) > contrast * fit_larger(sides, 1) &&
            (clearly_misses(s, best - rows, rows, terms, best + rows / 4) ||
             clearly_misses(s, best, rows, terms, best - 1 - rows / 4)))
            return best;
    }
    return 0;
}

/* The first row of the stretch after the one that begins at `start`, or the count of rows. */
static int next_break(const fit_samples *s, int start)
{
    int order = difference_order(s), is_sparse = s->count <= FIT_SPARSE_ROWS;
    for (int i = start; i + order < s->count; i++) {
        int is_peak = s->prominence[i] > FIT_BREAK_PEAK;
        for (int j = fit_clamp(i - 3, start, i); is_peak && j <= i + 3 && j < s->count; j++)
            is_peak = s->prominence[j] <= s->prominence[i];
        int row = is_peak || (is_sparse && i % 2 == 0) ? break_between(s, start, i + 1, i + order) : 0;
        if (row)
            return row;
    }
    return s->count;
}

/* A derivative of the right side less that of the left, in units of `width`. */
static double sides_differ(const fit_segment *left, const fit_segment *right, int order, double u,
                           double width)
{
    double difference = 0;
    for (int side = 0; side < 2; side++) {
        const fit_segment *p = side ? right : left;
        double sum = 0, x = (u - p->centre) / p->half;
        for (int j = FIT_TERMS - 1; j >= order; j--) {
            double c = p->c[j];
            for (int k = 0; k < order; k++)
                c *= (j - k) * width / p->half;
            sum = sum * x + c;
        }
        difference = sum - difference;
    }
    return difference;
}

/* Where the sides of the break before `row` meet, with as many derivatives as agree there. The sides of a
   jump do not, and it is put midway. */
static double meeting_point(const fit_samples *s, int row, const fit_segment *left, const fit_segment *right)
{
    double width = s->u[row] - s->u[row - 1], noise = 5 * s->noise[row] + s->band[row];
    for (int order = 3; order >= 0; order--) {
        double lo = s->u[row - 1] - 0.9 * (s->u[row - 1] - s->u[row - 2]);
        double hi = s->u[row] + 0.9 * (s->u[row + 1] - s->u[row]);
        int rises = sides_differ(left, right, order, hi, width) > 0;
        if (rises == (sides_differ(left, right, order, lo, width) > 0))
            continue;
        for (int i = 0; i < 60; i++) {
            double middle = lo + (hi - lo) / 2;
            *((sides_differ(left, right, order, middle, width) > 0) == rises ? &hi : &lo) = middle;
        }
        double step = fabs(sides_differ(left, right, order + 1, lo, width));
        int agree = 1;
        for (int k = 0; k < order; k++)
            agree &= fabs(sides_differ(left, right, k, lo, width)) < 0.02 * step + noise;
        /* A row that changes sides must lie on both. */
        if (lo < s->u[row - 1] || lo > s->u[row])
            agree &= fabs(sides_differ(left, right, 0, s->u[row - (lo < s->u[row])], width)) <
                     noise + 1e-3 * fit_smaller(step, fabs(s->y[row] - s->y[row - 1]));
        if (agree && step > noise)
            return lo;
    }
    return s->u[row - 1] + width / 2;
}

#endif
