/* The transfer matrix between two points of a cell, T = Phi(to) Phi(from)^-1, for a wavenumber in each lane.
   Errors A in both Phi make errors (A + T A) Phi(from)^-1 in T, which are taken as independent. */
#ifndef FSNC_LANE_QUOTIENT_H
#define FSNC_LANE_QUOTIENT_H
#include "runtime/arithmetic/k_lanes.h"
#include "runtime/model/instance.h"

typedef struct {
    const instance *model;
    double half;                  /* of the cell */
    double *from, *to, *errors;   /* given, with slopes by x; they are overwritten. The last may be NULL. */
    double *transfer, *variances; /* the results: transposed, with slopes by tau */
    double *scratch;
} lane_quotient;

static void quotient_init(lane_quotient *q, const instance *model, arena *memory)
{
    const size_t size = (size_t)matrix_size(model) * k_lane_count();
    double **const matrices[] = {&q->from, &q->to, &q->errors, &q->transfer, &q->variances};
    q->model = model;
    for (size_t i = 0; i < sizeof matrices / sizeof *matrices; i++)
        *matrices[i] = TAKE(memory, double, size);
    q->scratch = TAKE_RAW(memory, double, 3 * size);
}

#if WITH_COUPLING
/* The minor of rows i and i + 1 in a matrix of four, with columns j and l. */
INLINE kvec minor_in_lanes(const double *a, int i, int j, int l, int width)
{
    return k_sub(k_mul(k_at(a, 4 * i + j, width), k_at(a, 4 * i + 4 + l, width)),
                 k_mul(k_at(a, 4 * i + l, width), k_at(a, 4 * i + 4 + j, width)));
}

/* As k_invert, for four rows: by cofactors, which need no pivots. `a` is the first half. */
INLINE void invert_by_cofactors(double *RESTRICT halves, const double *RESTRICT a, int width)
{
    FOR_UNROLLED (int i = 0; i < 4; i++)
        FOR_UNROLLED (int j = 0; j < 4; j++) {
            const int p = j < 1, q = 1 + (j < 2), r = 2 + (j < 3),
                      other = 2 - i / 2 * 2; /* the columns left */
            const double *row = a + 4 * (i ^ 1) * width;
            const kvec outer = k_fma(k_at(row, p, width), minor_in_lanes(a, other, q, r, width),
                                     k_mul(k_at(row, r, width), minor_in_lanes(a, other, p, q, width)));
            const kvec inner = k_mul(k_at(row, q, width), minor_in_lanes(a, other, p, r, width));
            k_set(halves, 8 * j + 4 + i, (i + j) % 2 ? k_sub(inner, outer) : k_sub(outer, inner));
        }
    const kvec scale = k_div(k_splat(1, width), k_dot(k_splat(0, width), a, 1, halves + 4 * width, 8, 4));
    FOR_UNROLLED (int i = 0; i < 4; i++)
        FOR_UNROLLED (int j = 4; j < 8; j++)
            k_set(halves, 8 * i + j, k_mul(k_at(halves, 8 * i + j, width), scale));
}
#endif

/* Beyond two rows, rounding in other units would swamp a weak coupling; a round of refinement mends it. */
INLINE void invert_in_lanes(double *inverse, const double *a, int n, double *scratch, int width)
{
    const kvec zero = k_splat(0, width);
    if (n == 2) {
        const kvec other = k_sub(zero, k_fma(k_at(a, 1, width), k_at(a, 2, width), zero));
        const kvec scale = k_div(k_splat(1, width), k_fma(k_at(a, 0, width), k_at(a, 3, width), other));
        FOR_UNROLLED (int i = 0; i < 4; i++)
            k_set(inverse, i, k_mul(k_at(a, i % 3 ? i : 3 - i, width), i % 3 ? k_sub(zero, scale) : scale));
        return;
    }
#if WITH_COUPLING
    for (int i = 0; i < n && n > 4; i++)
        FOR_UNROLLED (int j = 0; j < n; j++)
            k_set(scratch, 2 * n * i + j, k_at(a, i * n + j, width));
    if (n > 4)
        k_invert(scratch, n, width);
    else
        invert_by_cofactors(scratch, a, width);
    for (int i = 0; i < n; i++)
        FOR_UNROLLED (int j = 0; j < n; j++)
            k_set(scratch, 2 * n * i + j,
                  k_sub(zero, k_dot(k_splat(-(i == j), width), a + i * n * width, 1,
                                    scratch + (n + j) * width, 2 * n, n)));
    for (int i = 0; i < n; i++) {
        const double *row = scratch + (2 * i + 1) * n * width;
        FOR_UNROLLED (int j = 0; j < n; j++)
            k_set(inverse, i * n + j,
                  k_add(k_at(row, j, width), k_dot(zero, row, 1, scratch + j * width, 2 * n, n)));
    }
#else
    (void)scratch;
#endif
}

INLINE void divide_in_lanes_inline(lane_quotient *job, int width)
{
    const int n = spec_of(job->model)->states, size = n * n * width;
    double *const inverse = job->scratch + 2 * size, *const transfer = job->scratch,
                  *const variances = job->scratch + size;
    double *const from = job->from, *const to = job->to, *const errors = job->errors;
    invert_in_lanes(inverse, from, n, job->scratch, width);
    k_multiply(transfer, to, inverse, n, width);
    for (int i = 0; i < n * n && errors; i++) {
        const kvec t = k_at(transfer, i, width), g = k_at(inverse, i, width), error = k_at(errors, i, width);
        k_set(errors, i, k_mul(error, error));
        k_set(to, i, k_fma(t, t, k_splat(i % (n + 1) == 0, width)));
        k_set(inverse, i, k_mul(g, g));
    }
    if (errors)
        k_multiply(from, to, errors, n, width), k_multiply(variances, from, inverse, n, width);
    const double half = job->half, units[] = {1 / half, 1, half};
    double *const results[] = {job->transfer, job->variances};
    for (int i = 0; i < n; i++)
        FOR_UNROLLED (int j = 0; j < n; j++) {
            const double unit = units[1 + (2 * i < n) - (2 * j < n)];
            k_set(results[0], j * n + i, k_scale(k_at(transfer, i * n + j, width), unit));
            k_set(results[1], j * n + i, k_scale(k_at(variances, i * n + j, width), unit * unit));
        }
}
K_KERNEL(divide_in_lanes, lane_quotient)

#endif
