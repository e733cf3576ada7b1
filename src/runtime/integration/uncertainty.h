/* The error of a state, as a covariance matrix P. An interval with the transfer matrix T, which adds
   independent errors e of its own, takes it to T P T^H + diag(e^2). So P shows how far the problem has
   amplified every error so far, in whatever direction, and does not grow under a mere rotation as a box of
   error bars would. It is kept as standard deviations and correlations, since squares could overflow. */
#ifndef FSNC_UNCERTAINTY_H
#define FSNC_UNCERTAINTY_H
#include "runtime/arithmetic/arena.h"
#include "runtime/arithmetic/linear.h"

typedef struct {
    int count;
    double *deviation;
    cx *correlation;
    cx *scaled, *product; /* scratch */
    double *norms;
} uncertainty;

static void uncertainty_init(uncertainty *u, int count, arena *memory)
{
    u->count = count;
    u->deviation = TAKE_RAW(memory, double, (size_t)3 * count);
    u->norms = memory->failed ? NULL : u->deviation + count;
    u->correlation = TAKE_RAW(memory, cx, (size_t)count * count);
    u->scaled = TAKE_RAW(memory, cx, (size_t)count * count);
    u->product = TAKE_RAW(memory, cx, (size_t)count * count);
}

static void uncertainty_reset(uncertainty *u)
{
    memset(u->deviation, 0, sizeof(double) * u->count);
    set_identity(u->correlation, u->count);
}

typedef struct {
    const uncertainty *of;
    const cx *rows;
    const double *added;
    int count, carries;
    double *errors;
} rows_of_state;

/* The errors of `count` combinations of the state, each plus its own. Leaves the rows and their products with
   the correlations, each in a unit of its own. Rounding keeps errors from cancelling to less than its own
   square root. */
INLINE void combine_errors(const rows_of_state *job, int n)
{
    const uncertainty *const u = job->of;
    const double *const deviation = u->deviation;
    const cx *const correlation = u->correlation;
    for (int i = 0; i < job->count; i++) {
        const cx *const row = job->rows + i * n;
        cx *const scaled = u->scaled + i * n * job->carries, *const product =
                                                                 u->product + i * n * job->carries;
        double unit = job->added[i] + DBL_MIN;
        FOR_UNROLLED (int j = 0; j < n; j++)
            unit += cx_size(row[j]) * deviation[j];
        const double inverse = 1 / unit, own = job->added[i] * inverse;
        double variance = DBL_EPSILON + own * own;
        FOR_UNROLLED (int j = 0; j < n; j++)
            scaled[j] = cx_scale(cx_scale(row[j], deviation[j]), inverse);
        const multiply_job times = {product, scaled, correlation, 1, n, n};
        if (n > 1)
            multiply_kernel_inline(&times);
        else
            product[0] = scaled[0];
        FOR_UNROLLED (int j = 0; j < n; j++)
            variance += product[j].re * scaled[j].re + product[j].im * scaled[j].im;
        const double norm = sqrt(greater(DBL_EPSILON, variance));
        job->errors[i] = norm * unit;
        if (job->carries)
            u->norms[i] = 1 / norm;
    }
    for (int i = 0; i < n && job->carries; i++) {
        u->deviation[i] = job->errors[i];
        for (int j = 0; j < i; j++) {
            cx sum = cx_of(0, 0);
            for (int l = 0; l < n; l++)
                sum = cx_addmul(sum, u->product[i * n + l], cx_conj(u->scaled[j * n + l]));
            u->correlation[i * n + j] = sum = cx_scale(sum, u->norms[i] * u->norms[j]);
            u->correlation[j * n + i] = cx_conj(sum);
        }
    }
}

INLINE void errors_kernel_inline(const rows_of_state *job)
{
#if WITH_COUPLING
    if (job->of->count == 4) {
        combine_errors(job, 4);
        return;
    }
#endif
#if WITH_BLOCKS
    if (job->of->count != 2) {
        combine_errors(job, job->of->count);
        return;
    }
#endif
    combine_errors(job, 2);
}
KERNEL(errors_kernel, const rows_of_state)

/* Replaces each of `errors` by that of a linear combination of the state, with itself added. */
INLINE void uncertainty_of(const uncertainty *u, const cx *rows, int count, double *errors)
{
    const rows_of_state job = {u, rows, errors, count, 0, errors};
    errors_kernel(&job);
}

INLINE void uncertainty_carry(uncertainty *u, const cx *transfer, const double *added)
{
    const rows_of_state job = {u, transfer, added, u->count, 1, u->norms + u->count};
    errors_kernel(&job);
}

/* The same where the transfer matrix is the identity. */
static void uncertainty_add(uncertainty *u, const double *added)
{
    const int n = u->count;
    for (int i = 0; i < n; i++) {
        double total = length_of(u->deviation[i], added[i]) + DBL_MIN;
        u->norms[i] = u->deviation[i] / total;
        u->deviation[i] = total;
        for (int j = 0; j < i; j++) {
            u->correlation[i * n + j] = cx_scale(u->correlation[i * n + j], u->norms[i] * u->norms[j]);
            u->correlation[j * n + i] = cx_conj(u->correlation[i * n + j]);
        }
    }
}

#endif
