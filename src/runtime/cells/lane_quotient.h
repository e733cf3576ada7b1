/* The transfer matrix between two points of a cell, T = Phi(to) Phi(from)^-1, for a wavenumber in each lane.
   Errors A in both Phi make errors (A + T A) Phi(from)^-1 in T, which are taken as independent. */
#ifndef FSNC_LANE_QUOTIENT_H
#define FSNC_LANE_QUOTIENT_H
#include "runtime/arithmetic/k_lanes.h"
#include "runtime/model/instance.h"

typedef struct {
    const instance *model;
    double half;                  /* of the cell */
    double *from, *to, *errors;   /* given, with slopes by x; they are overwritten */
    double *transfer, *variances; /* the results: transposed, with slopes by tau */
    double *scratch;
} lane_quotient;

static void quotient_init(lane_quotient *q, const instance *model, arena *memory)
{
    const size_t size = (size_t)spec_of(model)->states * spec_of(model)->states * k_lane_count();
    double **const matrices[] = {&q->from, &q->to, &q->errors, &q->transfer, &q->variances};
    q->model = model;
    for (size_t i = 0; i < sizeof matrices / sizeof *matrices; i++)
        *matrices[i] = TAKE(memory, double, size);
    q->scratch = TAKE_RAW(memory, double, 3 * size);
}

/* Two rows have a closed form. With more, a pivot may come from a row in other units, and its rounding would
   swamp a weak coupling; one round of refinement mends that. */
INLINE void invert_in_lanes(double *inverse, const double *a, int n, double *scratch, int width)
{
    const kvec zero = k_splat(0, width);
    if (n == 2) {
        const kvec other = k_fma(k_at(a, 1, width), k_at(a, 2, width), zero);
        const kvec scale =
            k_div(k_splat(1, width), k_fma(k_at(a, 0, width), k_at(a, 3, width), k_sub(zero, other)));
        UNROLLED for (int i = 0; i < 4; i++)
            k_set(inverse, i, k_mul(k_at(a, i % 3 ? i : 3 - i, width), i % 3 ? k_sub(zero, scale) : scale));
        return;
    }
#if WITH_COUPLING
    for (int i = 0; i < n; i++)
        UNROLLED for (int j = 0; j < n; j++) k_set(scratch, 2 * n * i + j, k_at(a, i * n + j, width));
    k_invert(scratch, n, width);
    for (int i = 0; i < n; i++)
        UNROLLED for (int j = 0; j < n; j++)
            k_set(scratch, 2 * n * i + j,
                  k_sub(zero, k_dot(k_splat(-(i == j), width), a + i * n * width, 1,
                                    scratch + (n + j) * width, 2 * n, n)));
    for (int i = 0; i < n; i++) {
        const double *row = scratch + (2 * i + 1) * n * width;
        UNROLLED for (int j = 0; j < n; j++)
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
    for (int i = 0; i < n * n; i++) {
        const kvec t = k_at(transfer, i, width), g = k_at(inverse, i, width), error = k_at(errors, i, width);
        k_set(errors, i, k_mul(error, error));
        k_set(to, i, k_fma(t, t, k_splat(i % (n + 1) == 0, width)));
        k_set(inverse, i, k_mul(g, g));
    }
    k_multiply(from, to, errors, n, width);
    k_multiply(variances, from, inverse, n, width);
    for (int i = 0; i < n; i++)
        UNROLLED for (int j = 0; j < n; j++)
        {
            const double unit = (2 * i < n) == (2 * j < n) ? 1 : i < j ? job->half : 1 / job->half;
            k_set(job->transfer, j * n + i, k_scale(k_at(transfer, i * n + j, width), unit));
            k_set(job->variances, j * n + i, k_scale(k_at(variances, i * n + j, width), unit * unit));
        }
}
K_KERNEL(divide_in_lanes, lane_quotient)

#endif
