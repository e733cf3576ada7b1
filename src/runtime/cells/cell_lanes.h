/* States and their covariances in lanes, and the kernels that take them across a cell: y = T y, and
   P = T P T^t plus the variances that the errors of T bring. A lone state of several unknowns has its
   components in the lanes instead, with the same operations in the same order, so that a batch equals single
   calls to the last bit. */
#ifndef FSNC_CELL_LANES_H
#define FSNC_CELL_LANES_H
#include "runtime/cells/lane_quotient.h"
#include "runtime/cells/lane_taylor.h"
#include "runtime/integration/uncertainty.h"

typedef struct {
    const instance *model;
    double *re, *im, *covariance; /* in units of each lane's scale */
    double k[MOST_K_LANES], scales[MOST_K_LANES], sizes[MOST_K_LANES];
    double extreme;               /* a bound on each of those sizes, and its inverse */
    const tabled_transfer *table; /* of the next crossing; NULL if its matrices are in `parts` */
    double weights[MOST_K_LANES]; /* on the variances; they grow. Negative in a lane that stays as it is. */
    lane_quotient parts;
    double *scratch;
} lane_states;

/* Rows are read in whole vectors, so each array has a little more room. */
static void lane_states_init(lane_states *s, const instance *model, arena *memory)
{
    const size_t n = (size_t)spec_of(model)->states, width = (size_t)k_lane_count();
    s->model = model;
    s->re = TAKE(memory, double, n *width);
    s->im = TAKE(memory, double, n *width);
    s->covariance = TAKE(memory, double, n *n *width);
    s->scratch = TAKE(memory, double, (3 * n * n + 3 * n + MOST_TABLE_NODES + 1) * width);
    quotient_init(&s->parts, model, memory);
}

/* The covariance must be symmetric to the bit: a lane that waits has its lower half copied to the upper. */
static void put_in_lane(lane_states *s, int lane, int width, const cx *state, const uncertainty *errors)
{
    const int n = spec_of(s->model)->states;
    const double scale = s->scales[lane] = times_two_to(1, -binary_exponent(total_size(state, n)));
    double *const covariance = s->covariance + lane;
    FOR_UNROLLED (int i = 0; i < n; i++) {
        const double deviation = errors->deviation[i] * scale;
        s->re[i * width + lane] = state[i].re * scale;
        s->im[i * width + lane] = state[i].im * scale;
        FOR_UNROLLED (int j = 0; j < i + 1; j++)
            covariance[(i * n + j) * width] = covariance[(j * n + i) * width] =
                errors->correlation[i * n + j].re * (deviation * (errors->deviation[j] * scale));
    }
}

static void take_from_lane(const lane_states *s, int lane, int width, cx *state, uncertainty *errors)
{
    const int n = spec_of(s->model)->states;
    const double unit = 1 / s->scales[lane];
    double *inverse = errors->norms;
    FOR_UNROLLED (int i = 0; i < n; i++) {
        const double deviation = sqrt(greater(DBL_MIN, fabs(s->covariance[i * (n + 1) * width + lane])));
        state[i] = cx_of(s->re[i * width + lane] * unit, s->im[i * width + lane] * unit);
        errors->deviation[i] = deviation * unit;
        inverse[i] = 1 / deviation;
        FOR_UNROLLED (int j = 0; j < i; j++)
            errors->correlation[i * n + j] = errors->correlation[j * n + i] =
                cx_of(s->covariance[(i * n + j) * width + lane] * inverse[i] * inverse[j], 0);
    }
}

INLINE kvec table_variable(const lane_states *s, kvec k)
{
    const kvec share = k_scale(k, s->table->over_limit);
    return spec_of(s->model)->k_step == 2 ? k_mul(share, share) : share;
}

/* T_j(1 - 2 z) - 1, from j = 1 on. The odd and the even j have a recurrence each, which halves the wait. */
INLINE void find_basis(double *basis, kvec z, int nodes)
{
    kvec odd = k_scale(z, -2), even = k_mul(k_fma(odd, k_splat(2, z.width), k_splat(4, z.width)), odd);
    const kvec step = k_add(even, even), twice = k_add(k_splat(2, z.width), step);
    kvec odd_before = odd, even_before = k_splat(0, z.width);
    for (int j = 1; j < nodes; j += 2) {
        const kvec next_odd = k_fma(twice, odd, k_sub(step, odd_before)),
                   next_even = k_fma(twice, even, k_sub(step, even_before));
        k_set(basis, j, odd_before = odd);
        k_set(basis, j + 1, even_before = even);
        odd = next_odd, even = next_even;
    }
}

/* Eight sums at a time keep the processor busy. With only four entries, the odd and even terms go apart. */
INLINE void read_transfer(const lane_states *s, double *transfer, double *variances, int width)
{
    const int count = matrix_size(s->model), nodes = s->table->nodes, block = count % 8 ? 4 : 8,
              step = count == 4 ? 2 : 1;
    const double *const matrices = s->table->matrices, *const errors = s->table->errors;
    const kvec z = table_variable(s, k_at(s->k, 0, width)), zero = k_splat(0, width);
    double *const basis = variances + count * width;
    find_basis(basis, z, nodes);
    k_set(basis, 0, k_splat(1, width));
    for (int e = 0; e < count; e += block) {
        column_sums a = {zero, zero, zero, zero}, b = a;
        for (ptrdiff_t j = nodes - 2; j >= 0; j -= 2)
            FOR_UNROLLED (int i = 2 - step; i >= 0; i--) {
                add_entries(&a, k_at(basis + j * width, i, width), matrices + (j + i) * count + e);
                if (block * step == 8)
                    add_entries(&b, k_at(basis + j * width, i + step - 1, width),
                                matrices + (j + i) * count + e + 4);
            }
        const column_sums both = {k_add(a.a, b.a), k_add(a.b, b.b), k_add(a.c, b.c), k_add(a.d, b.d)};
        set_columns(transfer + e * width, step == 2 ? both : a, 4);
        if (block == 8)
            set_columns(transfer + (e + 4) * width, b, 4);
    }
    FOR_UNROLLED (int e = 0; e < count; e++) {
        const kvec error = k_fma(z, k_splat(errors[count + e], width), k_splat(errors[e], width));
        k_set(variances, e, k_mul(error, error));
    }
}

/* Rounding keeps errors from cancelling to less than its own square root. */
#define VARIANCE_FLOOR (1 + 8 * DBL_EPSILON)

/* Returns the sizes of the states. Arrays that cannot overlap let a row stay in registers. */
INLINE kvec apply_transfer(double *RESTRICT re, double *RESTRICT im, double *RESTRICT covariance,
                           const double *RESTRICT transfer, const double *RESTRICT variances,
                           double *RESTRICT product, kvec weight, int n)
{
    const int width = weight.width;
    double *const old = product + n * n * width;
    const kvec zero = k_splat(0, width);
    kvec size = zero;
    FOR_UNROLLED (int i = 0; i < n; i++) {
        const kvec a = k_at(re, i, width), b = k_at(im, i, width), both = k_add(k_abs(a), k_abs(b));
        k_set(old, i, a);
        k_set(old, n + i, b);
        k_set(old, 2 * n + i, k_mul(k_mul(both, both), weight));
    }
    for (int i = 0; i < n; i++)
        FOR_UNROLLED (int j = 0; j < n; j++)
            k_set(product, i * n + j, k_dot(zero, transfer + i * width, n, covariance + j * width, n, n));
    FOR_UNROLLED (int i = 0; i < n; i++) {
        const double *row = transfer + i * width;
        const kvec a = k_dot(zero, row, n, old, 1, n), b = k_dot(zero, row, n, old + n * width, 1, n);
        size = k_add(size, k_add(k_abs(a), k_abs(b)));
        k_set(re, i, k_if_negative(weight, k_at(old, i, width), a));
        k_set(im, i, k_if_negative(weight, k_at(old, n + i, width), b));
        FOR_UNROLLED (int j = 0; j < i + 1; j++) {
            kvec sum = k_dot(zero, product + i * n * width, 1, transfer + j * width, n, n);
            sum = j < i ? sum
                        : k_fma(sum, k_splat(VARIANCE_FLOOR, width),
                                k_dot(zero, variances + i * width, n, old + 2 * n * width, 1, n));
            sum = k_if_negative(weight, k_at(covariance, i * n + j, width), sum);
            k_set(covariance, i * n + j, sum);
            k_set(covariance, j * n + i, sum);
        }
    }
    return k_if_negative(weight, k_splat(1, width), size);
}

INLINE void cross_in_lanes_inline(lane_states *job, int width)
{
    const int n = spec_of(job->model)->states;
    double *const tabled = job->scratch + (n + 3) * n * width;
    const kvec weight = k_at(job->weights, 0, width);
    if (job->table)
        read_transfer(job, tabled, tabled + n * n * width, width);
    const kvec size =
        apply_transfer(job->re, job->im, job->covariance, job->table ? tabled : job->parts.transfer,
                       job->table ? tabled + n * n * width : job->parts.variances, job->scratch, weight, n);
    k_set(job->sizes, 0, size);
    k_set(tabled, 0, k_add(size, k_div(k_splat(1, width), size)));
    job->extreme = absolute_sum_in_lanes(tabled, width);
    k_set(job->weights, 0, k_add(weight, k_splat(0.25, width)));
}
K_KERNEL(cross_in_lanes, lane_states)

/* Four entries of the product of a row and a matrix. */
INLINE vec row_times(const double *row, int step, const double *matrix, int n)
{
    vec sum = splat(0);
    FOR_UNROLLED (int l = 0; l < n; l++)
        sum = vec_fma(splat(row[l * step]), vec_load(matrix + l * n), sum);
    return sum;
}

INLINE void read_transfer_alone(const lane_states *s, double *transfer, double *variances)
{
    const int count = matrix_size(s->model), nodes = s->table->nodes;
    const double *const matrices = s->table->matrices, *const errors = s->table->errors;
    double *const basis = variances + count;
    const kvec z = table_variable(s, k_splat(s->k[0], LANES));
    find_basis(basis, z, nodes);
    for (int e = 0, step = count % 16 ? LANES : 16; e < count; e += step) {
        vec a = splat(0), b = a, c = a, d = a;
        const double *weight = basis + (nodes - 1) * LANES;
        for (const double *from = matrices + (nodes - 1) * count + e; weight > basis;
             from -= count, weight -= LANES) {
            a = vec_fma(vec_load(weight), vec_load(from), a);
            b = step > LANES ? vec_fma(vec_load(weight), vec_load(from + LANES), b) : b;
            c = step > LANES ? vec_fma(vec_load(weight), vec_load(from + 2 * LANES), c) : c;
            d = step > LANES ? vec_fma(vec_load(weight), vec_load(from + 3 * LANES), d) : d;
        }
        FOR_UNROLLED (int i = 0; i < step; i += LANES) {
            const vec error = vec_fma(z.four, vec_load(errors + count + e + i), vec_load(errors + e + i));
            vec_store(transfer + e + i, vec_add(i == 0           ? a
                                                : i == LANES     ? b
                                                : i == 2 * LANES ? c
                                                                 : d,
                                                vec_load(matrices + e + i)));
            vec_store(variances + e + i, vec_mul(error, error));
        }
    }
}

/* The lanes past the end of a row spill into the next, which is written later. */
INLINE void cross_alone_inline(lane_states *job)
{
    const int n = spec_of(job->model)->states, room = (n + LANES - 1) / LANES * LANES;
    double *const product = job->scratch, *const old = product + n * room, *const added = old + 3 * room,
                  *const transfer = added + room, *const variances = transfer + n * n;
    double *const covariance = job->covariance;
    vec size = splat(0);
    if (job->table)
        read_transfer_alone(job, transfer, variances);
    for (int e = 0; e < n * n && !job->table; e++) {
        transfer[e] = job->parts.transfer[e * LANES];
        variances[e] = job->parts.variances[e * LANES];
    }
    for (int j = 0; j < n; j += LANES) {
        const vec a = vec_load(job->re + j), b = vec_load(job->im + j),
                  both = vec_add(vec_abs(a), vec_abs(b));
        vec_store(old + j, a);
        vec_store(old + room + j, b);
        vec_store(old + 2 * room + j, vec_scale(vec_mul(both, both), job->weights[0]));
        FOR_UNROLLED (int i = 0; i < n; i++)
            vec_store(product + i * room + j, row_times(transfer + i, n, covariance + j, n));
    }
    for (int j = 0; j < n; j += LANES) {
        const vec a = row_times(old, 1, transfer + j, n), b = row_times(old + room, 1, transfer + j, n);
        const vec inside = vec_of(1, 1, j + 2 < n, j + 2 < n);
        vec_store(job->re + j, vec_mul(a, inside));
        vec_store(job->im + j, vec_mul(b, inside));
        size = vec_fma(vec_add(vec_abs(a), vec_abs(b)), inside, size);
        vec_store(added + j, row_times(old + 2 * room, 1, variances + j, n));
    }
    FOR_UNROLLED (int i = 0; i < n; i++)
        for (int j = 0; j <= i; j += LANES)
            vec_store(covariance + i * n + j, row_times(product + i * room, 1, transfer + j, n));
    FOR_UNROLLED (int i = 0; i < n; i++) {
        covariance[i * (n + 1)] =
            LANE(vec_fma(splat(covariance[i * (n + 1)]), splat(VARIANCE_FLOOR), splat(added[i])), 0);
        FOR_UNROLLED (int j = 0; j < i; j++)
            covariance[j * n + i] = covariance[i * n + j];
    }
    job->sizes[0] = vec_total(size);
    job->extreme = job->sizes[0] + 1 / job->sizes[0];
    job->weights[0] += 0.25;
}
KERNEL(cross_alone, lane_states)

#endif
