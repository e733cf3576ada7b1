/* The Taylor series f = sum of c_m x^m about a cell's centre, for each column of the fundamental matrix Phi,
   with a wavenumber in each lane. With A_j, C_j and B_j the terms of the coefficients,

       n (n - 1) A_0 c_n = -sum over m < n of (m (m - 1) A_(n-m) + m C_(n-m-1) + B_(n-m-2)) c_m.

   Its errors come from the sizes of the terms, and from the residual that the series leaves in the equations,
   which no gap in the series can hide. */
#ifndef FSNC_LANE_TAYLOR_H
#define FSNC_LANE_TAYLOR_H
#include "runtime/arithmetic/k_lanes.h"
#include "runtime/cells/cell.h"
#include "runtime/coefficients/system.h"

/* What multiplies one unknown of c_m in one row, for one lag n - m. */
typedef struct {
    double at_z[MOST_K_LANES]; /* B */
    double terms[5];           /* A, C, and B by power of z */
    ptrdiff_t offset, lag, column;
} lane_weight;

typedef struct {
    const instance *model;
    const transfer_cell *of;
    double z[MOST_K_LANES];   /* (k / unit)^k_step */
    int width, terms;         /* of the lanes in `series`; and its highest power, which is odd */
    int finds_errors;         /* if so, it adds terms until the first four lanes have enough */
    double error, growth;     /* then: the worst truncation, and mean sum of terms, on the diagonal of Phi */
    double *series, *ends[2]; /* by term and unknown: each column, m and m (m - 1). Phi at x = -1 and 1. */
    double *sizes, *missing;  /* by entry of Phi: the sum of its terms without their signs, and its error */
    double *rows;
    lane_weight *weights, *starts[LARGEST_TABLED_SYSTEM / 2][MOST_LAGS + 1]; /* by row and longest lag */
} lane_taylor;

INLINE int term_length(const description *spec, int width) { return spec->dim * (spec->states + 2) * width; }

static void lane_taylor_init(lane_taylor *l, const instance *model, arena *memory)
{
    const description *spec = spec_of(model);
    double **const matrices[] = {l->ends, l->ends + 1, &l->sizes, &l->missing, &l->rows};
    l->model = model;
    for (size_t i = 0; i < sizeof matrices / sizeof *matrices; i++)
        *matrices[i] = TAKE_RAW(memory, double, spec->states * spec->states * k_lane_count());
    l->weights = TAKE_RAW(memory, lane_weight, spec->equations.results * COEFFICIENT_TERMS);
    l->series =
        TAKE_RAW(memory, double, ((int)MOST_CELL_TERMS + MOST_LAGS + 2) * term_length(spec, MOST_K_LANES));
}

/* Sets what no cell changes: c_0 and c_1, which are the rows of the identity, and every m and m (m - 1). */
static void lay_out_series(lane_taylor *l, int width)
{
    const int d = spec_of(l->model)->dim, length = (2 * d + 2) * width;
    for (int i = 0, m = 0; m <= MOST_CELL_TERMS; m = ++i / d)
        for (int place = m < 2 ? 0 : 2 * d * width, j; (j = place / width) < 2 * d + 2; place++)
            l->series[i * length + place] = j < 2 * d ? j == i : j == 2 * d ? m : m * (m - 1);
    l->width = width;
}

/* The longest lags come first, since their terms have long been ready. */
static void list_weights(lane_taylor *l, const transfer_cell *c, int width)
{
    const description *spec = spec_of(l->model);
    lane_weight *next = l->weights;
    l->of = c;
    if (l->width != width)
        lay_out_series(l, width);
    for (int row = 0, first = 0, i = 0; row < spec->dim; l->starts[row++][0] = next, first = i)
        for (int lag = c->stride + 1; lag > 0; lag--) {
            lane_weight *of_column[LARGEST_TABLED_SYSTEM / 2] = {NULL};
            l->starts[row][lag] = next;
            for (i = first; i < spec->equations.results && spec->entries[i].row == row; i++) {
                const entry *e = &spec->entries[i];
                const int t = lag + e->derivative - 2;
                if (t < 0 || t >= c->lengths[i])
                    continue;
                if (!of_column[e->column]) {
                    const int offset = (e->column - lag * spec->dim) * (spec->states + 2) * width;
                    const lane_weight blank = {{0}, {0}, offset, lag, e->column};
                    *(of_column[e->column] = next++) = blank;
                }
                of_column[e->column]->terms[2 - e->derivative + e->k_power / spec->k_step] +=
                    c->terms[i * c->stride + t];
            }
        }
}

typedef struct {
    kvec a, b, c, d;
} column_sums;

INLINE void set_columns(double *to, column_sums s, int count)
{
    k_set(to, 0, s.a), k_set(to, 1, s.b);
    if (count > 2)
        k_set(to, 2, s.c), k_set(to, 3, s.d);
}

INLINE void add_entries(column_sums *s, kvec weight, const double *entries)
{
    s->a = k_fma(weight, k_splat(entries[0], weight.width), s->a);
    s->b = k_fma(weight, k_splat(entries[1], weight.width), s->b);
    s->c = k_fma(weight, k_splat(entries[2], weight.width), s->c);
    s->d = k_fma(weight, k_splat(entries[3], weight.width), s->d);
}

/* Adds one weight's share to two or four columns. `now` is c_n. */
INLINE void add_columns(column_sums *s, const lane_weight *w, const double *now, int column, int states)
{
    const int width = s->a.width;
    const double *y = now + w->offset;
    kvec weight = k_fma(k_splat(w->terms[1], width), k_at(y, states, width), k_at(w->at_z, 0, width));
    weight = k_fma(k_splat(w->terms[0], width), k_at(y, states + 1, width), weight);
    s->a = k_fma(weight, k_at(y, column, width), s->a);
    s->b = k_fma(weight, k_at(y, column + 1, width), s->b);
    s->c = states % 4 ? s->c : k_fma(weight, k_at(y, column + 2, width), s->c);
    s->d = states % 4 ? s->d : k_fma(weight, k_at(y, column + 3, width), s->d);
}

/* Sets the terms from `first` on. */
INLINE void extend_lane_series(const lane_taylor *l, int first, int width)
{
    const int d = spec_of(l->model)->dim, n = 2 * d, length = term_length(spec_of(l->model), width);
    const ptrdiff_t longest = l->of->stride + 1, last = l->terms;
    const double *const inverse = l->of->inverse;
    const kvec zero = k_splat(0, width);
    double *now = l->series + first * length;
    for (ptrdiff_t m = first; m <= last; m++, now += length)
        for (int column = 0, count = n % 4 ? 2 : 4; column < n; column += count) {
            const kvec share = k_div(k_splat(1, width), k_at(now, n + 1, width));
            const ptrdiff_t lag = m < longest ? m : longest;
            column_sums rows[LARGEST_TABLED_SYSTEM / 2];
            FOR_UNROLLED (int row = 0; row < d; row++) {
                column_sums s = {zero, zero, zero, zero};
                for (const lane_weight *w = l->starts[row][lag]; w < l->starts[row][0]; w++)
                    add_columns(&s, w, now, column, n);
                rows[row] = s;
            }
            FOR_UNROLLED (int i = 0; i < d; i++) {
                column_sums s = {zero, zero, zero, zero};
                FOR_UNROLLED (int row = 0; row < d; row++) {
                    const kvec weight = k_scale(share, inverse[i * d + row]);
                    s.a = k_fma(weight, rows[row].a, s.a), s.b = k_fma(weight, rows[row].b, s.b);
                    s.c = k_fma(weight, rows[row].c, s.c), s.d = k_fma(weight, rows[row].d, s.d);
                }
                set_columns(now + (i * (n + 2) + column) * width, s, count);
            }
        }
}

/* Sets Phi at x = -1 and 1, from the smallest terms up. Without signs, the second is the sum of the terms. */
INLINE void sum_lane_terms(const lane_taylor *l, double *below, double *above, int has_signs, int width)
{
    const int n = spec_of(l->model)->states, stride = n / 2 * (n + 2);
    for (int i = 0; i < n * n / 2; i++) {
        const double *const first = l->series + (i + i / n * 2) * width;
        kvec even = k_splat(0, width), odd = even, even_slope = even, odd_slope = even;
        for (int m = (l->terms - 1) * stride; m >= 0; m -= 2 * stride) {
            const kvec a = k_at(first, m, width), b = k_at(first, m + stride, width);
            even = k_add(even, has_signs ? a : k_abs(a));
            odd = k_add(odd, has_signs ? b : k_abs(b));
            even_slope = k_fma(has_signs ? a : k_abs(a), k_at(l->series, m + n, width), even_slope);
            odd_slope = k_fma(has_signs ? b : k_abs(b), k_at(l->series, m + stride + n, width), odd_slope);
        }
        k_set(below, i, k_sub(even, odd)), k_set(below, n * n / 2 + i, k_sub(odd_slope, even_slope));
        k_set(above, i, k_add(even, odd)), k_set(above, n * n / 2 + i, k_add(odd_slope, even_slope));
    }
}

/* Adds to `missing` what the errors of the equations in `rows` do to the slopes, and to the values. */
INLINE void count_equation_errors(const lane_taylor *l, double of_slopes, double of_values, int width)
{
    const int d = spec_of(l->model)->dim, n = 2 * d;
    for (int i = 0; i < d * n; i++) {
        kvec sum = k_splat(0, width);
        FOR_UNROLLED (int row = 0; row < d; row++)
            sum = k_fma(k_at(l->rows, row * n + i % n, width),
                        k_splat(of_slopes * fabs(l->of->inverse[i / n * d + row]), width), sum);
        k_set(l->missing, d * n + i, k_add(sum, k_at(l->missing, d * n + i, width)));
        k_set(l->missing, i, k_fma(sum, k_splat(of_values, width), k_at(l->missing, i, width)));
    }
}

/* Each weight meets the sum of all the terms that it takes past the last. Those sums go after the terms. */
INLINE void bound_lane_terms(const lane_taylor *l, int width)
{
    const int d = spec_of(l->model)->dim, n = 2 * d, stride = d * (n + 2), m = l->terms;
    double *const last = l->series + m * stride * width;
    for (int i = 0; i < stride; i += i % (n + 2) == n - 1 ? 3 : 1) {
        kvec tail = k_splat(0, width);
        for (int lag = 1; lag <= l->of->stride + 1; lag++) {
            tail = lag > m + 1 ? tail : k_add(tail, k_abs(k_at(last, i - (lag - 1) * stride, width)));
            k_set(last, i + lag * stride, tail);
        }
    }
    memset(l->rows, 0, sizeof(double) * d * n * width);
    memset(l->missing, 0, sizeof(double) * n * n * width);
    for (int row = 0; row < d; row++)
        for (const lane_weight *w = l->starts[row][l->of->stride + 1]; w < l->starts[row][0]; w++) {
            const double *tails = last + (w->lag * d + w->column) * (n + 2) * width;
            const kvec weight = k_add(k_abs(k_at(w->at_z, 0, width)),
                                      k_splat((fabs(w->terms[0]) * (m - 1) + fabs(w->terms[1])) * m, width));
            FOR_UNROLLED (int j = 0; j < n; j++)
                k_set(l->rows, row * n + j,
                      k_fma(weight, k_at(tails, j, width), k_at(l->rows, row * n + j, width)));
        }
    count_equation_errors(l, REMAINDER_FACTOR / (m - 1), REMAINDER_FACTOR / m, width);
}

/* How many terms every entry needs, as if they had fallen steadily. */
INLINE int lane_terms_needed(lane_taylor *l, int width)
{
    const int n = spec_of(l->model)->states;
    vec share = splat(0), size = share, missing = share;
    for (int i = 0; i < n * n; i++) {
        const vec sum = vec_load(l->sizes + i * width), rest = vec_load(l->missing + i * width);
        share = vec_greater(share, vec_div(rest, vec_add(sum, splat(DBL_MIN))));
        size = i % (n + 1) ? size : vec_add(size, sum);
        missing = i % (n + 1) ? missing : vec_add(missing, rest);
    }
    double worst = l->error = l->growth = 0;
    FOR_LANES (lane) {
        l->growth = greater(l->growth, LANE(size, lane) / n) + 0 * l->growth;
        l->error = greater(l->error, LANE(missing, lane) / LANE(size, lane));
        worst = LANE(share, lane) <= 0.5 ? greater(worst, LANE(share, lane)) : 0.5;
    }
    return worst <= CELL_TRUNCATION
               ? l->terms
               : int_min(((int)(l->terms * log(CELL_TRUNCATION) / log(worst)) + 1) | 1, MOST_CELL_TERMS);
}

#if WITH_COUPLING
/* An entry can be small because the terms of the equations cancel in it, and then has their rounding. Each
   meets the mean size of the derivative that it multiplies, as in a Taylor step. */
INLINE void count_cancelled_terms(const lane_taylor *l, int width)
{
    static const double means[3][4] = {{1, 1 / 2.0, 1 / 3.0, 1 / 4.0}, {1, 1, 1, 1}, {2, 3, 4, 5}};
    const description *spec = spec_of(l->model);
    const int d = spec->dim, n = 2 * d;
    const kvec z = k_at(l->z, 0, width);
    memset(l->rows, 0, sizeof(double) * d * n * width);
    for (int i = 0; i < spec->equations.results; i++) {
        const entry *e = &spec->entries[i];
        const double *y = l->series + (e->derivative * d + e->column) * (n + 2) * width;
        const kvec size =
            k_splat(absolute_sum(l->of->terms + i * l->of->stride, int_min(l->of->lengths[i], 4)), width);
        const kvec weight = !e->k_power ? size : k_mul(size, e->k_power == spec->k_step ? z : k_mul(z, z));
        FOR_UNROLLED (int j = 0; j < n; j++) {
            kvec mean = k_splat(0, width);
            FOR_UNROLLED (int t = 0; t < 4; t++)
                mean = k_fma(k_abs(k_at(y, t * d * (n + 2) + j, width)),
                             k_splat(means[e->derivative][t], width), mean);
            k_set(l->rows, e->row * n + j, k_fma(weight, mean, k_at(l->rows, e->row * n + j, width)));
        }
    }
    count_equation_errors(l, CELL_EQUATION_SHARE * l->of->rounding, 0.5, width);
}
#endif

/* After list_weights. */
INLINE void lane_fundamental_inline(lane_taylor *l, int width)
{
    const int d = spec_of(l->model)->dim, n = 2 * d;
    const kvec z = k_at(l->z, 0, width);
    for (lane_weight *w = l->weights; w < l->starts[d - 1][0]; w++) {
        const kvec rest = k_fma(k_splat(w->terms[4], width), z, k_splat(w->terms[3], width));
        k_set(w->at_z, 0, k_fma(rest, z, k_splat(w->terms[2], width)));
    }
    for (int last = 1; last < l->terms; l->terms = lane_terms_needed(l, width)) {
        extend_lane_series(l, last + 1, width);
        last = l->terms;
        sum_lane_terms(l, l->ends[0], l->ends[1], 1, width);
        if (!l->finds_errors)
            return;
        sum_lane_terms(l, l->rows, l->sizes, 0, width);
        bound_lane_terms(l, width);
    }
    for (int i = 0; i < n * n; i++)
        k_set(l->missing, i,
              k_fma(k_at(l->sizes, i, width), k_splat(l->of->rounding, width), k_at(l->missing, i, width)));
#if WITH_COUPLING
    count_cancelled_terms(l, width);
#endif
}
K_KERNEL(lane_fundamental, lane_taylor)

#endif
