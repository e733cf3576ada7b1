/* A square matrix of jets, laid out to act on jets one term at a time, as a recurrence needs. Its rows run
   across the lanes of vectors, a band of them at a time. */
#ifndef FSNC_JET_OPERATOR_H
#define FSNC_JET_OPERATOR_H
#include "runtime/series/jets.h"

enum { BAND = 3 * LANES };

typedef struct {
    int rows, room, is_real;
    int *lengths;  /* by column: of its longest entry */
    double *terms; /* by band, part, column, power and row in the band */
} jet_operator;

static void operator_init(jet_operator *a, int rows, int length, arena *memory)
{
    a->room = length;
    a->lengths = TAKE(memory, int, rows);
    a->terms = TAKE_RAW(memory, double, (size_t)2 * ((rows + BAND - 1) / BAND) * BAND * rows * length);
}

INLINE double *operator_band(const jet_operator *a, int part, int row, int column)
{
    return a->terms + (size_t)((row / BAND * 2 + part) * a->rows + column) * a->room * BAND;
}

static void clear_column(jet_operator *a, int column, int length)
{
    a->lengths[column] = length;
    for (int i = 0; i < 2 * ((a->rows + BAND - 1) / BAND); i++)
        memset(operator_band(a, i % 2, i / 2 * BAND, column), 0, sizeof(double) * BAND * length);
}

static void load_operator(jet_operator *a, const jets *m, int is_real)
{
    const int n = a->rows = m->rows;
    a->is_real = is_real;
    for (int column = 0; column < n; column++) {
        clear_column(a, column, longest_in_column(m, column));
        for (int i = 0; i < (is_real ? n : 2 * n); i++) {
            const int part = i >= n, row = i - part * n, length = m->lengths[row * n + column];
            const double *from = jet_part(m, row * n + column, part);
            double *to = operator_band(a, part, row, column) + row % BAND;
            for (int t = 0; t < length; t++)
                to[t * BAND] = from[t];
        }
    }
}

static void load_constant_operator(jet_operator *a, const cx *m, int n)
{
    a->rows = n;
    a->is_real = 1;
    for (int column = 0; column < n; column++) {
        clear_column(a, column, 1);
        for (int row = 0; row < n; row++) {
            operator_band(a, 0, row, column)[row % BAND] = m[row * n + column].re;
            operator_band(a, 1, row, column)[row % BAND] = m[row * n + column].im;
            a->is_real &= m[row * n + column].im == 0;
        }
    }
}

typedef struct {
    const jet_operator *a;
    const jets *x;
    int column, t, first, row, a_part, x_part;
    double sums[BAND];
} band_job;

INLINE void band_kernel_inline(band_job *job)
{
    const jet_operator *a = job->a;
    vec p = splat(0), q = p, r = p, u = p, v = p, w = p;
    const double *band = operator_band(a, job->a_part, job->row, 0);
    for (int l = 0, index = job->column; l < a->rows; l++, index += job->x->columns, band += a->room * BAND) {
        const int first = int_max(job->first, job->t + 1 - job->x->lengths[index]);
        int count = int_min(job->t + 1, a->lengths[l]) - first;
        if (count <= 0)
            continue;
        const double *from = band + first * BAND, *x = jet_part(job->x, index, job->x_part) + job->t - first;
        for (int j = 0;; j += 2, from += 2 * BAND) {
            p = vec_fma(splat(x[-j]), vec_load(from), p);
            q = vec_fma(splat(x[-j]), vec_load(from + LANES), q);
            r = vec_fma(splat(x[-j]), vec_load(from + 2 * LANES), r);
            if (--count == 0)
                break;
            u = vec_fma(splat(x[-j - 1]), vec_load(from + BAND), u);
            v = vec_fma(splat(x[-j - 1]), vec_load(from + BAND + LANES), v);
            w = vec_fma(splat(x[-j - 1]), vec_load(from + BAND + 2 * LANES), w);
            if (--count == 0)
                break;
        }
    }
    vec_store(job->sums, vec_add(p, u));
    vec_store(job->sums + LANES, vec_add(q, v));
    vec_store(job->sums + 2 * LANES, vec_add(r, w));
}
KERNEL(band_kernel, band_job)

/* Term t of a times one column of x, from term `first` of a on. `is_real` speaks of x. */
static void operator_term(cx *out, const jet_operator *a, const jets *x, int column, int t, int first,
                          int is_real)
{
    band_job job = {a, x, column, t, first, 0, 0, 0, {0}};
    memset(out, 0, sizeof(cx) * a->rows);
    for (; job.row < a->rows; job.row += BAND)
        for (job.a_part = 0; job.a_part <= !a->is_real; job.a_part++)
            for (job.x_part = 0; job.x_part <= !is_real; job.x_part++) {
                double *to = &out[job.row].re + (job.a_part != job.x_part);
                band_kernel(&job);
                for (int i = 0; i < int_min(BAND, a->rows - job.row); i++)
                    to[2 * i] += job.a_part && job.x_part ? -job.sums[i] : job.sums[i];
            }
}

/* Solves a x = b term by term, given the inverse of a's constant term. b is overwritten by x. */
static void jets_divide(const jet_operator *a, const jet_operator *inverse, jets *b, jet_mode keep)
{
    const int n = a->rows, columns = b->columns;
    int varies = 0;
    cx sums[MAX_ROWS];
    for (int l = 0; l < n; l++)
        varies |= a->lengths[l] > 1;
    for (int column = 0; column < columns; column++) {
        const int longest = longest_in_column(b, column);
        for (int t = 0; t < (varies && longest ? keep.count : longest); t++) {
            operator_term(sums, a, b, column, t, 1, keep.is_real);
            for (int i = 0; i < n; i++)
                set_jet_term(b, i * columns + column, t,
                             cx_sub(jet_term(b, i * columns + column, t), sums[i]));
            operator_term(sums, inverse, b, column, t, 0, keep.is_real);
            for (int i = 0; i < n; i++)
                set_jet_term(b, i * columns + column, t, sums[i]);
        }
    }
    jets_trim(b);
}

#endif
