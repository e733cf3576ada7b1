/* The transfer matrix between two points of a cell, for a wavenumber in each lane. The Taylor series of the
   fundamental matrix Phi about the centre gives T = Phi(to) Phi(from)^-1. Its errors come from the sizes of
   the terms, and from the residual that the series leaves in the equations, which no gap in the series can
   hide. */
#ifndef FSNC_LANE_TAYLOR_H
#define FSNC_LANE_TAYLOR_H
#include "runtime/arithmetic/k_lanes.h"
#include "runtime/cells/cell.h"
#include "runtime/coefficients/system.h"

enum { CELL_STRIDE = MOST_STEP_TERMS + 1 };

/* All the entries that multiply one slot in one row. */
typedef struct {
    int row, slot, length, first; /* the last is its place among the weights */
} lane_entry;

typedef struct {
    const instance *model;
    const transfer_cell *of;
    double z[MOST_K_LANES], from[MOST_K_LANES], to[MOST_K_LANES]; /* (k / unit)^k_step, and x */
    int terms, is_adaptive; /* if so, it adds terms until every lane has enough */
    double error,
        growth; /* then: the worst of truncation, and the mean sum of terms, on the diagonal of Phi */
    double *transfer, *variances; /* the results, with slopes by tau */

    lane_entry *entries, *entries_end;
    double *weights, *series; /* the second by slot, term and column */
    double *sizes, *missing, *rows;
} lane_taylor;

static void lane_taylor_init(lane_taylor *l, const instance *model, arena *memory)
{
    const description *spec = spec_of(model);
    const size_t n = (size_t)spec->states, width = (size_t)k_lane_count();
    double **const matrices[] = {&l->transfer, &l->variances, &l->sizes, &l->missing};
    l->model = model;
    for (size_t i = 0; i < sizeof matrices / sizeof *matrices; i++)
        *matrices[i] = TAKE_RAW(memory, double, n *n *width);
    l->rows = TAKE_RAW(memory, double, 3 * n * n * width);
    l->entries = TAKE_RAW(memory, lane_entry, spec->equations.results);
    l->weights = TAKE_RAW(memory, double, width * spec->equations.results * MOST_STEP_TERMS);
    l->series = TAKE_RAW(memory, double, (n + spec->dim) * CELL_STRIDE * n * width);
}

INLINE double *lane_term(const lane_taylor *l, int slot, int t, int width)
{
    return l->series + (slot * CELL_STRIDE + t) * spec_of(l->model)->states * width;
}

INLINE void weigh_entries(lane_taylor *l, int width)
{
    const description *spec = spec_of(l->model);
    lane_entry *to = l->entries - 1;
    for (int i = 0, count = 0; i < spec->equations.results; i++) {
        const entry *e = &spec->entries[i];
        const double *c = l->of->terms + i * l->of->stride;
        if (!i || e->row != e[-1].row || e->column != e[-1].column || e->derivative != e[-1].derivative) {
            const lane_entry empty = {e->row, slot_of(spec, e), 0, count};
            *++to = empty;
        }
        kvec power = k_splat(1, width);
        for (int left = e->k_power; left > 0; left -= spec->k_step)
            power = k_mul(power, k_at(l->z, 0, width));
        double *weights = l->weights + to->first * width;
        const int length = l->of->lengths[i], both = int_min(length, to->length);
        for (int t = 0; t < both; t++)
            k_set(weights, t, k_fma(power, k_splat(c[t], width), k_at(weights, t, width)));
        for (int t = both; t < length; t++)
            k_set(weights, t, k_scale(power, c[t]));
        count = to->first + (to->length = int_max(to->length, length));
    }
    l->entries_end = to + 1;
}

/* Term t of one row for up to four columns, less that of the highest derivatives themselves. Returns the next
   row's first entry. The newest terms come last, so that the others need not wait for them. */
INLINE const lane_entry *sum_lane_row(const lane_taylor *l, const lane_entry *e, int t, int column, int width)
{
    const int n = spec_of(l->model)->states, row = e->row, is_double = n % 4 == 0;
    kvec a = k_splat(0, width), b = a, c = a, d = a;
    for (const lane_entry *const end = l->entries_end; e < end && e->row == row; e++) {
        const int lag = int_min(t, e->length - 1);
        const double *y = lane_term(l, e->slot, t - lag, width) + column * width,
                     *w = l->weights + (e->first + lag) * width;
        for (const double *const last = l->weights + (e->first + (e->slot >= n)) * width; w >= last;
             w -= width, y += n * width) {
            const kvec weight = k_at(w, 0, width);
            a = k_fma(weight, k_at(y, 0, width), a);
            b = k_fma(weight, k_at(y, 1, width), b);
            c = is_double ? k_fma(weight, k_at(y, 2, width), c) : c;
            d = is_double ? k_fma(weight, k_at(y, 3, width), d) : d;
        }
    }
    k_set(l->rows, row * n + column, a);
    k_set(l->rows, row * n + column + 1, b);
    if (is_double) {
        k_set(l->rows, row * n + column + 2, c);
        k_set(l->rows, row * n + column + 3, d);
    }
    return e;
}

/* Term t of the highest derivatives, and so term t + 1 of the state. */
INLINE void next_lane_terms(const lane_taylor *l, int t, int width)
{
    const int d = spec_of(l->model)->dim, n = 2 * d;
    const kvec share = k_splat(1.0 / (t + 1), width);
    for (int column = 0; column < n; column += n % 4 ? 2 : 4)
        for (const lane_entry *e = l->entries; e < l->entries_end;)
            e = sum_lane_row(l, e, t, column, width);
    for (int i = 0; i < d; i++) {
        double *value = lane_term(l, i, t + 1, width), *slope = lane_term(l, d + i, t, width),
               *highest = lane_term(l, n + i, t, width);
        const double *inverse = l->of->inverse + i * d;
        UNROLLED for (int j = 0; j < n; j++)
        {
            kvec sum = k_scale(k_at(l->rows, j, width), inverse[0]);
            UNROLLED for (int row = 1; row < d; row++) sum =
                k_fma(k_at(l->rows, row * n + j, width), k_splat(inverse[row], width), sum);
            k_set(highest, j, sum);
            k_set(slope, n + j, k_mul(sum, share));
            k_set(value, j, k_mul(k_at(slope, j, width), share));
        }
    }
}

/* Brings `sizes` from so many terms up to date, and sets `missing`. */
INLINE void bound_lane_terms(const lane_taylor *l, int counted, int width)
{
    const int d = spec_of(l->model)->dim, n = 2 * d, terms = l->terms;
    const kvec zero = k_splat(0, width);
    for (int i = 0; i < n * n; i += 2) {
        kvec a = counted ? k_at(l->sizes, i, width) : zero, b = counted ? k_at(l->sizes, i + 1, width) : zero;
        const double *y = lane_term(l, i / n, counted, width) + i % n * width;
        for (int t = counted; t <= terms; t++, y += n * width) {
            a = k_add(a, k_abs(k_at(y, 0, width)));
            b = k_add(b, k_abs(k_at(y, 1, width)));
        }
        k_set(l->sizes, i, a);
        k_set(l->sizes, i + 1, b);
    }
    memset(l->rows, 0, sizeof(double) * d * n * width);
    for (const lane_entry *e = l->entries; e < l->entries_end; e++)
        for (int j = 0; j < n; j++) {
            kvec tail = zero, sum = k_at(l->rows, e->row * n + j, width);
            for (int lag = e->slot >= n; lag < e->length; lag++) {
                tail = lag > terms
                           ? tail
                           : k_add(tail, k_abs(k_at(lane_term(l, e->slot, terms - lag, width), j, width)));
                sum = k_fma(k_abs(k_at(l->weights, e->first + lag, width)), tail, sum);
            }
            k_set(l->rows, e->row * n + j, sum);
        }
    for (int i = 0; i < d * n; i++) {
        kvec sum = zero;
        for (int row = 0; row < d; row++)
            sum = k_fma(k_at(l->rows, row * n + i % n, width),
                        k_splat(fabs(l->of->inverse[i / n * d + row]), width), sum);
        k_set(l->missing, d * n + i, sum = k_scale(sum, REMAINDER_FACTOR / terms));
        k_set(l->missing, i,
              k_scale(k_add(sum, k_abs(k_at(lane_term(l, d + i / n, terms, width), i % n, width))),
                      REMAINDER_FACTOR / terms));
    }
}

/* How many terms every entry in every lane needs, as if they had fallen steadily. */
static int lane_terms_needed(lane_taylor *l, int width)
{
    const int n = spec_of(l->model)->states;
    double worst = 0;
    l->error = l->growth = 0;
    for (int i = 0; i < n * n * width; i++)
        if (!(l->missing[i] <= worst * l->sizes[i]))
            worst = lesser(l->missing[i] / l->sizes[i], 0.5);
    for (int lane = 0; lane < width; lane++) {
        double size = 0, missing = 0;
        for (int i = lane; i < n * n * width; i += (n + 1) * width) {
            size += l->sizes[i];
            missing += l->missing[i];
        }
        l->growth = greater(l->growth, size / n) + 0 * l->growth;
        l->error = greater(l->error, missing / size);
    }
    return worst <= CELL_TRUNCATION
               ? l->terms
               : int_min((int)(l->terms * log(CELL_TRUNCATION) / log(worst)) + 1, MOST_STEP_TERMS);
}

/* Errors A in both Phi make errors (A + T A) Phi(from)^-1 in T. They are taken as independent. */
INLINE void finish_lane_transfer(const lane_taylor *l, int width)
{
    const int d = spec_of(l->model)->dim, n = 2 * d;
    const kvec from = k_at(l->from, 0, width), to = k_at(l->to, 0, width), zero = k_splat(0, width);
    double *both = l->rows, *ahead = l->rows + 2 * n * n * width, *inverse = l->variances, *own = l->missing;
    for (int i = 0; i < n * n; i += 2) {
        kvec a = zero, b = zero, c = zero, e = zero;
        const double *const first = lane_term(l, i / n, 0, width) + i % n * width;
        for (const double *y = first + l->terms * n * width; y >= first; y -= n * width) {
            a = k_fma(a, from, k_at(y, 0, width));
            b = k_fma(b, from, k_at(y, 1, width));
            c = k_fma(c, to, k_at(y, 0, width));
            e = k_fma(e, to, k_at(y, 1, width));
        }
        k_set(both, i + i / n * n, a);
        k_set(both, i + i / n * n + 1, b);
        k_set(ahead, i, c);
        k_set(ahead, i + 1, e);
    }
    k_invert(both, n, width);
    for (int i = 0; i < n; i++)
        memcpy(inverse + i * n * width, both + (2 * i + 1) * n * width, sizeof(double) * n * width);
    k_multiply(l->transfer, ahead, inverse, n, width);
    for (int i = 0; i < n * n; i++) {
        const kvec error =
            k_fma(k_at(l->sizes, i, width), k_splat(l->of->rounding, width), k_at(own, i, width));
        const kvec t = k_at(l->transfer, i, width), g = k_at(inverse, i, width);
        k_set(own, i, k_mul(error, error));
        k_set(ahead, i, k_fma(t, t, k_splat(i % (n + 1) == 0, width)));
        k_set(both, i, k_mul(g, g));
    }
    k_multiply(l->sizes, ahead, own, n, width);
    k_multiply(l->variances, l->sizes, both, n, width);
    for (int i = 0; i < d * d; i++) {
        const int upper = i / d * n + d + i % d, lower = (d + i / d) * n + i % d;
        const double half = l->of->half;
        k_set(l->transfer, upper, k_scale(k_at(l->transfer, upper, width), half));
        k_set(l->transfer, lower, k_scale(k_at(l->transfer, lower, width), 1 / half));
        k_set(l->variances, upper, k_scale(k_at(l->variances, upper, width), half * half));
        k_set(l->variances, lower, k_scale(k_at(l->variances, lower, width), 1 / (half * half)));
    }
}

INLINE void lane_transfer_inline(lane_taylor *job, int width)
{
    const int n = spec_of(job->model)->states;
    weigh_entries(job, width);
    for (int i = 0; i < n * n; i++)
        k_set(lane_term(job, i / n, 0, width), i % n, k_splat(i % (n + 1) == 0, width));
    for (int t = 0; t < job->terms;) {
        const lane_taylor l = *job; /* a copy stays in registers */
        const int counted = t ? t + 1 : 0;
        for (; t < l.terms; t++)
            next_lane_terms(&l, t, width);
        bound_lane_terms(&l, counted, width);
        job->terms = l.is_adaptive ? lane_terms_needed(job, width) : t;
    }
    finish_lane_transfer(job, width);
}
K_KERNEL(lane_transfer, lane_taylor)

#endif
