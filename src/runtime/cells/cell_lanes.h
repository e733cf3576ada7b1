/* States and their covariances in lanes, and the kernel that takes them across one cell:
   y = T y, and P = T P T^t plus the variances that the errors of T bring. */
#ifndef FSNC_CELL_LANES_H
#define FSNC_CELL_LANES_H
#include "runtime/cells/lane_taylor.h"
#include "runtime/integration/uncertainty.h"

typedef struct {
    const instance *model;
    double *re, *im, *covariance; /* in units of each lane's scale */
    double scales[MOST_K_LANES], sizes[MOST_K_LANES];
    /* For one crossing: */
    const transfer_table *table; /* NULL if the matrices are given */
    const double *transfer, *variances;
    double z[MOST_K_LANES];
    double weights[MOST_K_LANES]; /* on the variances; negative in a lane that stays as it is */
    double *scratch;
} lane_states;

static void lane_states_init(lane_states *s, const instance *model, arena *memory)
{
    const size_t n = (size_t)spec_of(model)->states, width = (size_t)k_lane_count();
    s->model = model;
    s->re = TAKE(memory, double, n *width);
    s->im = TAKE(memory, double, n *width);
    s->covariance = TAKE(memory, double, n *n *width);
    s->scratch = TAKE_RAW(memory, double, (3 * n * n + 3 * n + MOST_TABLE_NODES) * width);
}

static void put_in_lane(lane_states *s, int lane, int width, const cx *state, const uncertainty *errors)
{
    const int n = spec_of(s->model)->states;
    const double scale = s->scales[lane] = times_two_to(1, -binary_exponent(total_size(state, n)));
    for (int i = 0; i < n; i++) {
        s->re[i * width + lane] = state[i].re * scale;
        s->im[i * width + lane] = state[i].im * scale;
        UNROLLED for (int j = 0; j < n; j++) s->covariance[(i * n + j) * width + lane] =
            errors->correlation[i * n + j].re * (errors->deviation[i] * scale) *
            (errors->deviation[j] * scale);
    }
}

static void take_from_lane(const lane_states *s, int lane, int width, cx *state, uncertainty *errors)
{
    const int n = spec_of(s->model)->states;
    const double unit = 1 / s->scales[lane];
    double *inverse = errors->norms;
    for (int i = 0; i < n; i++) {
        const double deviation = sqrt(greater(DBL_MIN, fabs(s->covariance[i * (n + 1) * width + lane])));
        state[i] = cx_of(s->re[i * width + lane] * unit, s->im[i * width + lane] * unit);
        errors->deviation[i] = deviation * unit;
        inverse[i] = 1 / deviation;
        for (int j = 0; j < i; j++)
            errors->correlation[i * n + j] = errors->correlation[j * n + i] =
                cx_of(s->covariance[(i * n + j) * width + lane] * inverse[i] * inverse[j], 0);
    }
}

INLINE void read_table(const lane_states *s, double *transfer, double *variances, int width)
{
    const int count = spec_of(s->model)->states * spec_of(s->model)->states, nodes = s->table->nodes;
    const double *const matrices = s->table->matrices, *const errors = s->table->errors;
    const kvec z = k_at(s->z, 0, width), step = k_scale(z, -4), twice = k_add(k_splat(2, width), step);
    double *basis = variances + count * width;
    kvec before = k_splat(0, width), now = k_scale(z, -2);
    for (int j = 1; j < nodes; j++) {
        const kvec next = k_fma(twice, now, k_sub(step, before));
        k_set(basis, j, before = now);
        now = next;
    }
    for (int e = 0; e < count; e += 4) {
        kvec a = k_splat(0, width), b = a, c = a, d = a;
        for (int j = nodes - 1; j > 0; j--) {
            const double *from = matrices + j * count + e;
            a = k_fma(k_at(basis, j, width), k_splat(from[0], width), a);
            b = k_fma(k_at(basis, j, width), k_splat(from[1], width), b);
            c = k_fma(k_at(basis, j, width), k_splat(from[2], width), c);
            d = k_fma(k_at(basis, j, width), k_splat(from[3], width), d);
        }
        k_set(transfer, e, k_add(a, k_splat(matrices[e], width)));
        k_set(transfer, e + 1, k_add(b, k_splat(matrices[e + 1], width)));
        k_set(transfer, e + 2, k_add(c, k_splat(matrices[e + 2], width)));
        k_set(transfer, e + 3, k_add(d, k_splat(matrices[e + 3], width)));
        UNROLLED for (int i = e; i < e + 4; i++)
        {
            const kvec error = k_fma(z, k_splat(errors[count + i], width), k_splat(errors[i], width));
            k_set(variances, i, k_mul(error, error));
        }
    }
}

INLINE void cross_in_lanes_inline(lane_states *job, int width)
{
    const int n = spec_of(job->model)->states;
    double *const product = job->scratch, *const old = product + n * n * width,
                  *const tabled = old + 3 * n * width;
    double *const re = job->re, *const im = job->im, *const covariance = job->covariance;
    const double *const transfer = job->table ? tabled : job->transfer, *const variances =
                                                                            job->table
                                                                                ? tabled + n * n * width
                                                                                : job->variances;
    const kvec zero = k_splat(0, width), weight = k_at(job->weights, 0, width);
    kvec size = zero;
    if (job->table)
        read_table(job, tabled, tabled + n * n * width, width);
    UNROLLED for (int i = 0; i < n; i++)
    {
        const kvec a = k_at(re, i, width), b = k_at(im, i, width);
        k_set(old, i, a);
        k_set(old, n + i, b);
        k_set(old, 2 * n + i, k_mul(k_fma(a, a, k_mul(b, b)), weight));
    }
    k_multiply(product, transfer, covariance, n, width);
    UNROLLED for (int i = 0; i < n; i++)
    {
        const double *row = transfer + i * n * width;
        const kvec a = k_dot(zero, row, 1, old, 1, n), b = k_dot(zero, row, 1, old + n * width, 1, n);
        size = k_add(size, k_add(k_abs(a), k_abs(b)));
        k_set(re, i, k_if_negative(weight, k_at(old, i, width), a));
        k_set(im, i, k_if_negative(weight, k_at(old, n + i, width), b));
        UNROLLED for (int j = 0; j <= i; j++)
        {
            kvec sum = j < i ? zero : k_dot(zero, variances + i * n * width, 1, old + 2 * n * width, 1, n);
            sum = k_dot(sum, product + i * n * width, 1, transfer + j * n * width, 1, n);
            /* Rounding keeps errors from cancelling to less than its own square root. */
            sum = k_if_negative(weight, k_at(covariance, i * n + j, width),
                                j < i ? sum : k_scale(sum, 1 + 8 * DBL_EPSILON));
            k_set(covariance, i * n + j, sum);
            k_set(covariance, j * n + i, sum);
        }
    }
    k_set(job->sizes, 0, size);
}
K_KERNEL(cross_in_lanes, lane_states)

#endif
