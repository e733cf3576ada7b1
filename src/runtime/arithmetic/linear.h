/* Gaussian elimination on small dense complex matrices, stored by rows: solving, and null spaces. */
#ifndef FSNC_LINEAR_H
#define FSNC_LINEAR_H
#include "runtime/arithmetic/lanes.h"
#include "runtime/arithmetic/switches.h"
#if WITH_COUPLING
#include "runtime/arithmetic/matching.h"
#endif

static inline void swap_cx(cx *a, cx *b)
{
    cx held = *a;
    *a = *b;
    *b = held;
}

static inline void set_identity(cx *a, int n)
{
    memset(a, 0, sizeof(cx) * n * n);
    for (int i = 0; i < n; i++)
        a[i * (n + 1)].re = 1;
}

typedef struct {
    cx *out;
    const cx *a, *b;
    int rows, inner, columns;
} multiply_job;

/* Two complex numbers to a vector. An odd last column is done with the one before, again. */
INLINE void multiply_kernel_inline(const multiply_job *job)
{
    const int inner = job->inner, columns = job->columns;
    cx *out = job->out;
    for (const cx *row = job->a, *const end = row + job->rows * inner; row < end;
         row += inner, out += columns)
        for (int next = 0; next < columns; next += 2) {
            const int j = int_min(next, columns - 2);
            const cx *b = job->b + j;
            vec of_re = splat(0), of_im = of_re;
            FOR_UNROLLED (int l = 0; l < inner; l++, b += columns) {
                of_re = vec_fma(splat(row[l].re), vec_load(&b->re), of_re);
                of_im = vec_fma(splat(row[l].im), vec_load(&b->re), of_im);
            }
            vec_store(&out[j].re, vec_add(of_re, pairs_times_i(of_im)));
        }
}
KERNEL(multiply_kernel, const multiply_job)

/* out (rows x columns) = a (rows x inner) b */
static inline void multiply(cx *out, const cx *a, const cx *b, int rows, int inner, int columns)
{
#if WITH_BLOCKS
    if (columns > 1 && rows * inner > 2) {
        const multiply_job job = {out, a, b, rows, inner, columns};
        multiply_kernel(&job);
        return;
    }
#endif
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns; j++) {
            cx sum = cx_of(0, 0);
            for (int l = 0; l < inner; l++)
                sum = cx_addmul(sum, a[i * inner + l], b[l * columns + j]);
            out[i * columns + j] = sum;
        }
}

INLINE double total_size(const cx *a, int count)
{
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += cx_size(a[i]);
    return sum;
}

/* Scales each row of [a b] by a power of two, so that pivoting does not depend on units. */
static inline void equilibrate(cx *a, int n, cx *b, int columns)
{
    for (int i = 0; i < n; i++) {
        double largest = 0;
        for (int j = 0; j < n; j++)
            largest = greater(largest, cx_size(a[i * n + j]));
        double scale = largest > 0 ? times_two_to(1, -binary_exponent(largest)) : 1;
        for (int j = 0; j < n; j++)
            a[i * n + j] = cx_scale(a[i * n + j], scale);
        for (int j = 0; j < columns; j++)
            b[i * columns + j] = cx_scale(b[i * columns + j], scale);
    }
}

#if WITH_COUPLING
/* After that, puts the matched entries on the diagonal, unless it is large already. */
static void order_rows(cx *a, int n, cx *b, int columns)
{
    enum { LEAST_SCALE = -300 };
    int is_large = 1, highest = 0;
    for (int i = 0; i < n; i++)
        is_large &= cx_size(a[i * (n + 1)]) >= 1;
    if (is_large)
        return;
    matching m;
    match_rows(&m, a, n);
    for (int i = 0; i < n; i++)
        highest = int_max(highest, m.of_rows[i]);
    for (int i = 0; i < n; i++) {
        int from = m.row_of[i];
        const double scale = times_two_to(1, int_max(m.of_rows[from] - highest, LEAST_SCALE));
        while (from < i) /* it has been swapped away */
            from = m.row_of[from];
        for (int j = 0; j < n + columns; j++) {
            cx *const to = j < n ? &a[i * n + j] : &b[i * columns + j - n];
            swap_cx(to, to + (from - i) * (j < n ? n : columns));
            *to = cx_scale(*to, scale);
        }
    }
}
#endif

INLINE void subtract_pairs(cx *from, const cx *row, cx multiple, int count)
{
    for (; count > 1; count -= 2, from += 2, row += 2) {
        const vec z = vec_load(&row->re);
        vec_store(&from->re, vec_fma(pairs_times_i(z), splat(-multiple.im),
                                     vec_fma(z, splat(-multiple.re), vec_load(&from->re))));
    }
    if (count)
        *from = cx_sub(*from, cx_mul(multiple, *row));
}

SHARED void subtract_row(cx *from, const cx *row, cx multiple, int count)
{
    subtract_pairs(from, row, multiple, count);
}

typedef struct {
    cx *a, *b;
    int n, columns;
    cx determinant;
} elimination;

INLINE void eliminate_kernel_inline(elimination *job)
{
    cx *const a = job->a, *const b = job->b;
    const int n = job->n, columns = job->columns;
    for (int c = 0; c < n; c++) {
        cx *const pivot = a + c * n;
        int best = c;
        for (int i = c + 1; i < n; i++) /* the diagonal stays unless it is clearly smaller */
            best = cx_size(a[i * n + c]) > cx_size(a[best * n + c]) * (best == c ? 4 : 1) ? i : best;
        if (!(cx_size(a[best * n + c]) > 0)) {
            job->determinant = cx_of(0, 0);
            return;
        }
        for (int j = c; j < n && best != c; j++)
            swap_cx(&pivot[j], &a[best * n + j]);
        for (int j = 0; j < columns && best != c; j++)
            swap_cx(&b[c * columns + j], &b[best * columns + j]);
        job->determinant = cx_mul(job->determinant, cx_scale(pivot[c], best == c ? 1 : -1));
        const double scale = 1 / cx_size(pivot[c]);
        const cx unit = cx_scale(cx_conj(pivot[c]), scale),
                 inverse = pivot[c] = cx_scale(unit, scale / (unit.re * unit.re + unit.im * unit.im));
        for (int i = c + 1; i < n; i++) {
            if (cx_size(a[i * n + c]) == 0)
                continue;
            const cx multiple = cx_mul(a[i * n + c], inverse);
            subtract_pairs(&a[i * n + c + 1], &pivot[c + 1], multiple, n - c - 1);
            if (columns)
                subtract_pairs(&b[i * columns], &b[c * columns], multiple, columns);
        }
    }
    for (int i = n - 1; i >= 0 && columns; i--) {
        job->determinant = cx_of(1, 0); /* it may have underflowed */
        for (int c = i + 1; c < n; c++)
            subtract_pairs(&b[i * columns], &b[c * columns], a[i * n + c], columns);
        for (int j = 0; j < columns; j++)
            b[i * columns + j] = cx_mul(b[i * columns + j], a[i * n + i]);
    }
}
KERNEL(eliminate_kernel, elimination)

/* Replaces b (n x columns) by a^-1 b, and destroys a. Returns its determinant, or with columns 1 or 0. */
static cx eliminate(cx *a, int n, cx *b, int columns)
{
    elimination job = {a, b, n, columns, {1, 0}};
    eliminate_kernel(&job);
    return job.determinant;
}

/* The inverse of two rows. Returns zero if the determinant is far from 1, and the rows must be scaled. */
INLINE int invert_pair(cx *inverse, const cx *a)
{
    const cx determinant = cx_sub(cx_mul(a[0], a[3]), cx_mul(a[1], a[2]));
    const double square = determinant.re * determinant.re + determinant.im * determinant.im;
    const cx scale = cx_scale(cx_conj(determinant), 1 / square);
    FOR_UNROLLED (int i = 0; i < 4; i++)
        inverse[i] = cx_mul(a[i % 3 ? i : 3 - i], i % 3 ? cx_scale(scale, -1) : scale);
    return square > DBL_MIN / DBL_EPSILON && square < DBL_MAX * DBL_EPSILON;
}

/* The same with rows equilibrated. Returns whether a was invertible. */
static int divide_left(cx *a, int n, cx *b, int columns)
{
#if WITH_BLOCKS || WITH_VACUUM
    cx inverse[4];
    if (n == 2 && invert_pair(inverse, a)) {
        for (cx *upper = b, *lower = b + columns; upper < b + columns; upper++, lower++) {
            const cx first = cx_addmul(cx_mul(inverse[0], *upper), inverse[1], *lower);
            *lower = cx_addmul(cx_mul(inverse[2], *upper), inverse[3], *lower);
            *upper = first;
        }
        return 1;
    }
    equilibrate(a, n, b, columns);
#if WITH_COUPLING
    order_rows(a, n, b, columns);
#endif
    return cx_size(eliminate(a, n, b, columns)) > 0;
#else
    const cx determinant = n == 1 ? a[0] : cx_sub(cx_mul(a[0], a[3]), cx_mul(a[1], a[2]));
    for (cx *upper = b, *lower = b + columns; upper < b + columns; upper++, lower++) { /* Cramer's rule */
        const cx first = n == 1 ? *upper : cx_sub(cx_mul(a[3], *upper), cx_mul(a[1], *lower));
        if (n > 1)
            *lower = cx_div(cx_sub(cx_mul(a[0], *lower), cx_mul(a[2], *upper)), determinant);
        *upper = cx_div(first, determinant);
    }
    return cx_size(determinant) > 0 && is_finite(cx_size(determinant));
#endif
}

/* The same for the identity, and a is kept. */
static inline int invert(cx *inverse, const cx *a, int n, cx *scratch)
{
    if (n == 2 && invert_pair(inverse, a))
        return 1;
    memcpy(scratch, a, sizeof(cx) * n * n);
    set_identity(inverse, n);
    return divide_left(scratch, n, inverse, n);
}

/* A basis (n x nullity) of the null space of a, which is destroyed. The basis is the identity on the rows
   free_rows. Returns the largest entry that was taken for zero, or infinity if the nullity is greater. */
static double null_space(cx *a, int n, int nullity, cx *basis, int *free_rows)
{
    int rank = n - nullity, column_of[MAX_ROWS] = {0};
    for (int j = 0; j < n; j++)
        column_of[j] = j;
    double largest = 0;
    for (int c = 0; c <= rank; c++) {
        int row = c, column = c;
        largest = 0;
        for (int i = c; i < n; i++)
            for (int j = c; j < n; j++)
                if (cx_size(a[i * n + j]) > largest) {
                    largest = cx_size(a[i * n + j]);
                    row = i;
                    column = j;
                }
        if (c == rank)
            break;
        if (largest == 0)
            return INFINITY;
        for (int j = 0; j < n; j++)
            swap_cx(&a[c * n + j], &a[row * n + j]);
        for (int i = 0; i < n; i++)
            swap_cx(&a[i * n + c], &a[i * n + column]);
        int held = column_of[c];
        column_of[c] = column_of[column];
        column_of[column] = held;
        for (int i = c + 1; i < n; i++)
            subtract_row(&a[i * n + c + 1], &a[c * n + c + 1], cx_div(a[i * n + c], a[c * n + c]), n - c - 1);
    }
    for (int v = 0; v < nullity; v++) {
        free_rows[v] = column_of[rank + v];
        for (int i = n - 1; i >= 0; i--) {
            cx sum = cx_of(0, 0);
            for (int j = i + 1; j < n && i < rank; j++)
                sum = cx_sub(sum, cx_mul(a[i * n + j], basis[column_of[j] * nullity + v]));
            basis[column_of[i] * nullity + v] =
                i < rank ? cx_div(sum, a[i * n + i]) : cx_of(i == rank + v, 0);
        }
    }
    return largest;
}

#endif
