/* The Taylor series of a cell's fundamental matrix Phi about its centre, for a wavenumber in each lane. Its
   errors come from the sizes of the terms, and from the residual that the series leaves in the equations,
   which no gap in the series can hide. */
#ifndef FSNC_LANE_TAYLOR_H
#define FSNC_LANE_TAYLOR_H
#include "runtime/arithmetic/k_lanes.h"
#include "runtime/cells/cell.h"
#include "runtime/coefficients/system.h"

typedef struct {
    const instance *model;
    const transfer_cell *of;
    double z[MOST_K_LANES]; /* (k / unit)^k_step */
    int terms, is_adaptive; /* if so, it adds terms until every lane has enough */
    double error,
        growth;      /* then: the worst of truncation, and the mean sum of terms, on the diagonal of Phi */
    double *ends[2]; /* Phi at x = -1 and 1 */
    double *series;  /* by term, slot and column */
    double *sizes,
        *missing; /* by entry of Phi: the sum of its terms without their signs, and what they leave out */
    /* The coefficients' terms by row, the highest powers first, and the slots that they multiply. `starts`
       says by row where each power begins, and then where the row ends. */
    double *weights, *rows;
    int *offsets, *starts;
} lane_taylor;

static void lane_taylor_init(lane_taylor *l, const instance *model, arena *memory)
{
    const description *spec = spec_of(model);
    const size_t n = (size_t)spec->states, width = (size_t)k_lane_count();
    l->model = model;
    l->ends[0] = TAKE_RAW(memory, double, n *n *width);
    l->ends[1] = TAKE_RAW(memory, double, n *n *width);
    l->sizes = TAKE_RAW(memory, double, n *n *width);
    l->missing = TAKE_RAW(memory, double, n *n *width);
    l->rows = TAKE_RAW(memory, double, n *n *width);
    l->starts = TAKE_RAW(memory, int, spec->dim *(COEFFICIENT_TERMS + 1));
    l->offsets = TAKE_RAW(memory, int, spec->equations.results *COEFFICIENT_TERMS);
    l->weights = TAKE_RAW(memory, double, 2 * width * spec->equations.results * COEFFICIENT_TERMS);
    l->series = TAKE_RAW(memory, double,
                         (n + spec->dim) * ((int)MOST_STEP_TERMS + COEFFICIENT_TERMS + 1) * n * width);
}

INLINE double *lane_term(const lane_taylor *l, int slot, int t, int width)
{
    const int d = spec_of(l->model)->dim;
    return l->series + (t * 3 * d + slot) * 2 * d * width;
}

/* The powers of k that multiply one slot share a weight. */
INLINE void list_weights(const lane_taylor *l, int width)
{
    const description *spec = spec_of(l->model);
    const int n = spec->states, stride = l->of->stride, *const lengths = l->of->lengths;
    const kvec z = k_at(l->z, 0, width), one = k_splat(1, width);
    for (int row = 0, first = 0, end = 0, count = 0; row < spec->dim; row++, first = end) {
        int *starts = l->starts + row * (COEFFICIENT_TERMS + 1);
        while (end < spec->equations.results && spec->entries[end].row == row)
            end++;
        for (int lag = stride - 1; lag >= 0; lag--) {
            starts[lag] = count;
            for (int i = first, last = -1; i < end; i++) {
                const entry *e = &spec->entries[i];
                if (lag >= lengths[i] || (lag == 0 && e->derivative == 2))
                    continue;
                const int offset = (e->derivative * spec->dim + e->column - lag * 3 * spec->dim) * n * width;
                const kvec power = !e->k_power ? one : e->k_power == spec->k_step ? z : k_mul(z, z);
                const kvec before = offset == last ? k_at(l->weights, --count, width) : k_splat(0, width);
                k_set(l->weights, count,
                      k_fma(power, k_splat(l->of->terms[i * stride + lag], width), before));
                last = l->offsets[count++] = offset;
            }
        }
        starts[COEFFICIENT_TERMS] = count;
    }
}

typedef struct {
    kvec a, b, c, d;
} column_sums;

INLINE void add_columns(column_sums *s, const double *weight, const double *y, int count)
{
    const kvec w = k_at(weight, 0, s->a.width);
    s->a = k_fma(w, k_at(y, 0, w.width), s->a);
    s->b = k_fma(w, k_at(y, 1, w.width), s->b);
    s->c = count > 2 ? k_fma(w, k_at(y, 2, w.width), s->c) : s->c;
    s->d = count > 2 ? k_fma(w, k_at(y, 3, w.width), s->d) : s->d;
}

INLINE void set_columns(double *to, column_sums s, int count)
{
    k_set(to, 0, s.a), k_set(to, 1, s.b);
    if (count > 2)
        k_set(to, 2, s.c), k_set(to, 3, s.d);
}

/* Term t of one row for up to four columns, less that of the highest derivatives themselves. Two sets of sums
   halve the wait. */
INLINE void sum_lane_row(const lane_taylor *l, int row, int t, int column, int width)
{
    const int n = spec_of(l->model)->states, count = n % 4 ? 2 : 4;
    const int *starts = l->starts + row * (COEFFICIENT_TERMS + 1), end = starts[COEFFICIENT_TERMS];
    const double *const now = lane_term(l, 0, t, width) + column * width;
    const kvec zero = k_splat(0, width);
    column_sums even = {zero, zero, zero, zero}, odd = even;
    ptrdiff_t i = starts[int_min(t, l->of->stride - 1)];
    for (; i + 1 < end; i += 2) {
        add_columns(&even, l->weights + i * width, now + l->offsets[i], count);
        add_columns(&odd, l->weights + (i + 1) * width, now + l->offsets[i + 1], count);
    }
    if (i < end)
        add_columns(&even, l->weights + i * width, now + l->offsets[i], count);
    const column_sums sums = {k_add(even.a, odd.a), k_add(even.b, odd.b), k_add(even.c, odd.c),
                              k_add(even.d, odd.d)};
    set_columns(l->rows + (row * n + column) * width, sums, count);
}

/* Term t of the highest derivatives, and so term t + 1 of the state. */
INLINE void next_lane_terms(const lane_taylor *l, int t, int width)
{
    const int d = spec_of(l->model)->dim, n = 2 * d;
    const kvec share = k_splat(1.0 / (t + 1), width);
    double *const now = lane_term(l, 0, t, width), *const next = lane_term(l, 0, t + 1, width);
    for (int column = 0; column < n; column += n % 4 ? 2 : 4)
        UNROLLED for (int row = 0; row < d; row++) sum_lane_row(l, row, t, column, width);
    UNROLLED for (int i = 0; i < d; i++)
    {
        kvec inverse = k_splat(l->of->inverse[i * d], width),
             other = k_splat(l->of->inverse[i * d + (d > 1)], width);
        UNROLLED for (int j = 0; j < n; j++)
        {
            kvec sum = k_mul(k_at(l->rows, j, width), inverse);
            UNROLLED for (int row = 1; row < d; row++) sum =
                k_fma(k_at(l->rows, row * n + j, width),
                      row == 1 ? other : k_splat(l->of->inverse[i * d + row], width), sum);
            k_set(now, (n + i) * n + j, sum);
            k_set(next, (d + i) * n + j, k_mul(sum, share));
            k_set(next, i * n + j, k_mul(k_at(now, (d + i) * n + j, width), share));
        }
    }
}

/* Sets `ends` and `sizes`, from the smallest terms up. */
INLINE void sum_lane_terms(const lane_taylor *l, int width)
{
    const int n = spec_of(l->model)->states, stride = 3 * n * n / 2;
    for (int i = 0; i < n * n; i++) {
        const double *const first = l->series + i * width, *y = first + stride * width * (l->terms & ~1);
        kvec even = k_at(y, 0, width), odd = l->terms % 2 ? k_at(y, stride, width) : k_splat(0, width);
        kvec size = k_add(k_abs(even), k_abs(odd));
        while (y > first) {
            y -= 2 * stride * width;
            even = k_add(even, k_at(y, 0, width));
            odd = k_add(odd, k_at(y, stride, width));
            size = k_add(size, k_add(k_abs(k_at(y, 0, width)), k_abs(k_at(y, stride, width))));
        }
        k_set(l->ends[0], i, k_sub(even, odd));
        k_set(l->ends[1], i, k_add(even, odd));
        k_set(l->sizes, i, size);
    }
}

/* From the errors in `rows` to that of entry i of the highest derivatives. */
INLINE kvec through_inverse(const lane_taylor *l, int i, int width)
{
    const int d = spec_of(l->model)->dim, n = 2 * d;
    kvec sum = k_splat(0, width);
    for (int row = 0; row < d; row++)
        sum = k_fma(k_at(l->rows, row * n + i % n, width),
                    k_splat(fabs(l->of->inverse[i / n * d + row]), width), sum);
    return sum;
}

/* Each power of a coefficient meets the sum of all the terms that it takes past the last. Those sums are laid
   out as the terms are, in the room after them. */
INLINE void bound_lane_terms(const lane_taylor *l, int width)
{
    const int d = spec_of(l->model)->dim, n = 2 * d, count = 3 * d * n, terms = l->terms;
    double *const last = lane_term(l, 0, terms, width), *const tails = lane_term(l, 0,
                                                                                 (int)MOST_STEP_TERMS +
                                                                                     (int)COEFFICIENT_TERMS,
                                                                                 width);
    lane_taylor sums = *l;
    memset(last + n * n * width, 0, sizeof(double) * d * n * width);
    for (int i = 0; i < count; i++) {
        kvec tail = k_splat(0, width);
        for (int lag = 0; lag < l->of->stride; lag++) {
            tail = lag > terms ? tail : k_add(tail, k_abs(k_at(last, i - lag * count, width)));
            k_set(tails, i - lag * count, tail);
        }
    }
    sums.weights = l->weights + spec_of(l->model)->equations.results * COEFFICIENT_TERMS * width;
    for (int i = l->starts[d * (COEFFICIENT_TERMS + 1) - 1] - 1; i >= 0; i--)
        k_set(sums.weights, i, k_abs(k_at(l->weights, i, width)));
    for (int i = 0; i < n * d; i += n % 4 ? 2 : 4)
        sum_lane_row(&sums, i / n, (int)MOST_STEP_TERMS + (int)COEFFICIENT_TERMS, i % n, width);
    for (int i = 0; i < d * n; i++) {
        const kvec sum = k_scale(through_inverse(l, i, width), REMAINDER_FACTOR / terms);
        k_set(l->missing, d * n + i, sum);
        k_set(l->missing, i, k_scale(k_add(sum, k_at(tails, d * n + i, width)), REMAINDER_FACTOR / terms));
    }
}

/* How many terms every entry in every lane needs, as if they had fallen steadily. */
INLINE int lane_terms_needed(lane_taylor *l, int width)
{
    const int n = spec_of(l->model)->states;
    double worst = 0, shares[MOST_K_LANES];
    kvec share = k_splat(0, width);
    for (int i = 0; i < n * n; i++)
        share = k_greater(share, k_div(k_at(l->missing, i, width),
                                       k_add(k_at(l->sizes, i, width), k_splat(DBL_MIN, width))));
    k_set(shares, 0, share);
    l->error = l->growth = 0;
    for (int lane = 0; lane < width; lane++) {
        double size = 0, missing = 0;
        for (int i = lane; i < n * n * width; i += (n + 1) * width) {
            size += l->sizes[i];
            missing += l->missing[i];
        }
        l->growth = greater(l->growth, size / n) + 0 * l->growth;
        l->error = greater(l->error, missing / size);
        worst = shares[lane] <= 0.5 ? greater(worst, shares[lane]) : 0.5;
    }
    return worst <= CELL_TRUNCATION
               ? l->terms
               : int_min((int)(l->terms * log(CELL_TRUNCATION) / log(worst)) + 1, MOST_STEP_TERMS);
}

#if WITH_COUPLING
/* An entry can be small because the terms of the equations cancel in it, and then has their rounding. Each
   meets the mean size of its slot, as in a Taylor step. */
INLINE void count_cancelled_terms(const lane_taylor *l, int width)
{
    const description *spec = spec_of(l->model);
    const int d = spec->dim, n = 2 * d, count = 3 * d * n;
    const kvec z = k_at(l->z, 0, width), zero = k_splat(0, width);
    double *const means = lane_term(l, 0, (int)MOST_STEP_TERMS + (int)COEFFICIENT_TERMS, width);
    for (int i = 0; i < count; i++) {
        kvec mean = k_abs(k_at(l->series, i, width));
        UNROLLED for (int t = 1; t < 4; t++) mean =
            k_fma(k_abs(k_at(l->series, t * count + i, width)), k_splat(1.0 / (t + 1), width), mean);
        k_set(means, i, mean);
    }
    for (int i = 0; i < d * n; i++)
        k_set(l->rows, i, zero);
    for (int i = 0; i < spec->equations.results; i++) {
        const entry *e = &spec->entries[i];
        const kvec size =
            k_splat(absolute_sum(l->of->terms + i * l->of->stride, int_min(l->of->lengths[i], 4)), width);
        const kvec weight = !e->k_power ? size : k_mul(size, e->k_power == spec->k_step ? z : k_mul(z, z));
        UNROLLED for (int j = 0; j < n; j++)
            k_set(l->rows, e->row * n + j,
                  k_fma(weight, k_at(means, (e->derivative * d + e->column) * n + j, width),
                        k_at(l->rows, e->row * n + j, width)));
    }
    for (int i = 0; i < d * n; i++) {
        const kvec error = k_scale(through_inverse(l, i, width), CELL_EQUATION_SHARE * l->of->rounding);
        k_set(l->missing, d * n + i, k_add(error, k_at(l->missing, d * n + i, width)));
        k_set(l->missing, i, k_fma(error, k_splat(0.5, width), k_at(l->missing, i, width)));
    }
}
#endif

/* Leaves the errors of Phi in `missing`, rounding too. */
INLINE void lane_fundamental_inline(lane_taylor *job, int width)
{
    const int n = spec_of(job->model)->states;
    list_weights(job, width);
    for (int i = 0; i < n * n; i++)
        k_set(job->series, i, k_splat(i % (n + 1) == 0, width));
    for (int t = 0; t < job->terms;) {
        const lane_taylor l = *job; /* a copy stays in registers */
        for (; t < l.terms; t++)
            next_lane_terms(&l, t, width);
        sum_lane_terms(&l, width);
        bound_lane_terms(&l, width);
        job->terms = l.is_adaptive ? lane_terms_needed(job, width) : t;
    }
    for (int i = 0; i < n * n; i++)
        k_set(job->missing, i,
              k_fma(k_at(job->sizes, i, width), k_splat(job->of->rounding, width),
                    k_at(job->missing, i, width)));
#if WITH_COUPLING
    count_cancelled_terms(job, width);
#endif
}
K_KERNEL(lane_fundamental, lane_taylor)

#endif
