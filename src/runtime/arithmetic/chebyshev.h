/* Chebyshev interpolation on [-1, 1]: from a function's values at the nodes to its coefficients of x^j.
   The Chebyshev coefficients on the way show how well the polynomial fits. */
#ifndef FSNC_CHEBYSHEV_H
#define FSNC_CHEBYSHEV_H
#include "runtime/arithmetic/power_series.h"

/* Every tabulated function is a polynomial with this many coefficients on each panel. */
enum { NODES = 20 };

/* Even and odd degrees are transformed apart, each padded to whole vectors. */
enum { HALF_NODES = NODES / 2, HALF_VECS = (HALF_NODES + LANES - 1) / LANES, HALF_ROOM = HALF_VECS * LANES };

typedef struct {
    double nodes[NODES]; /* ascending */
    double cosines[2][HALF_NODES][HALF_ROOM], powers[2][HALF_NODES][HALF_ROOM];
} chebyshev;

static void chebyshev_init(chebyshev *t)
{
    double expanded[NODES][NODES] = {{1}, {0, 1}};
    memset(t, 0, sizeof *t);
    for (int j = 0; j < HALF_NODES; j++) {
        t->nodes[NODES - 1 - j] = sin(TURN * (NODES - 2 * j - 1) / (4 * NODES));
        t->nodes[j] = -t->nodes[NODES - 1 - j];
    }
    for (int n = 0; n < NODES; n++) {
        for (int j = 0; j < HALF_NODES; j++) {
            int angle = abs((n * (2 * j + 1) + 2 * NODES) % (4 * NODES) - 2 * NODES);
            t->cosines[n % 2][j][n / 2] =
                sin(TURN * (NODES - angle) / (4 * NODES)) * (n ? 2 : 1) / (int)NODES;
        }
        for (int j = n % 2; j <= n; j += 2) {
            if (n > 1)
                expanded[n][j] = (j ? 2 * expanded[n - 1][j - 1] : 0) - expanded[n - 2][j];
            t->powers[n % 2][n / 2][j / 2] = expanded[n][j];
        }
    }
}

/* A real function on a panel: first its values, then its coefficients of x^j. The sums are of the sizes
   of its Chebyshev coefficients: all, the last two, the last four, and the four before those. */
typedef struct {
    double c[NODES];
    double size, tail, late, earlier;
    int flat;
} fitted;

/* A complex function is a pair of real ones. */
static inline void set_complex_node(fitted *pair, int node, cx value)
{
    pair[0].c[node] = value.re;
    pair[1].c[node] = value.im;
}

typedef struct {
    const double *c;
    int length;
    const double *nodes;
    double weight, *sums;
} nodes_job;

/* Adds weight * (a polynomial) to the sums at the nodes. */
INLINE void nodes_kernel_inline(const nodes_job *job)
{
    for (int i = 0; i < NODES; i += LANES) {
        vec x = vec_load(job->nodes + i), square = vec_mul(x, x), odd = splat(0);
        vec even = splat(job->length % 2 ? job->c[job->length - 1] : 0);
        for (int j = (job->length & ~1) - 2; j >= 0; j -= 2) {
            even = vec_fma(even, square, splat(job->c[j]));
            odd = vec_fma(odd, square, splat(job->c[j + 1]));
        }
        vec_store(job->sums + i, vec_fma(vec_fma(odd, x, even), splat(job->weight), vec_load(job->sums + i)));
    }
}
KERNEL(nodes_kernel, const nodes_job)

/* The even and the odd half go together, for six chains of multiplications. A triangular matrix has no
   entry to the right of its diagonal. Returns |out|, folded. */
INLINE vec transform_halves(const double matrix[2][HALF_NODES][HALF_ROOM], double in[2][HALF_ROOM],
                            double out[2][HALF_ROOM], int triangular)
{
    vec_cx low = vec_cx_of(splat(0), splat(0)), middle = low, high = low; /* even and odd */
    for (int j = HALF_NODES - 1; j >= 0; j--) {
        vec even = splat(in[0][j]), odd = splat(in[1][j]);
#define ADD_ROWS(sum, at)                                                                                    \
    sum = vec_cx_of(vec_fma(vec_load(matrix[0][j] + (at)), even, (sum).re),                                  \
                    vec_fma(vec_load(matrix[1][j] + (at)), odd, (sum).im))
        ADD_ROWS(low, 0);
        if (!triangular || j >= LANES)
            ADD_ROWS(middle, LANES);
        if (!triangular || j >= 2 * LANES)
            ADD_ROWS(high, 2 * LANES);
    }
    vec size = splat(0);
#define KEEP_ROWS(sum, at)                                                                                   \
    vec_store(out[0] + (at), (sum).re), vec_store(out[1] + (at), (sum).im),                                  \
        size = vec_add(size, vec_add(vec_abs((sum).re), vec_abs((sum).im)))
    KEEP_ROWS(low, 0);
    KEEP_ROWS(middle, LANES);
    KEEP_ROWS(high, 2 * LANES);
    return size;
}

typedef struct {
    const chebyshev *transform;
    fitted *function;
} fit_job;

INLINE void fit_kernel_inline(const fit_job *job)
{
    fitted *f = job->function;
    double folded[2][HALF_ROOM], c[2][HALF_ROOM], powers[2][HALF_ROOM], offset = f->c[HALF_NODES];
    for (int j = 0; j < HALF_ROOM; j += LANES) {
        vec lower = vec_load(f->c + j), upper = vec_load(f->c + NODES - LANES - j);
        upper = SHUFFLED(upper, upper, 3, 2, 1, 0);
        vec_store(folded[0] + j, vec_add(vec_sub(upper, splat(offset)), vec_sub(lower, splat(offset))));
        vec_store(folded[1] + j, vec_sub(upper, lower));
    }
    vec sizes = transform_halves(job->transform->cosines, folded, c, 0);
    transform_halves(job->transform->powers, c, powers, 1);
    double variation = vec_total(sizes) - fabs(c[0][0]);
    f->size = variation + fabs(c[0][0] + offset);
    f->flat = variation == 0;
    f->tail = fabs(c[0][HALF_NODES - 1]) + fabs(c[1][HALF_NODES - 1]);
    f->late = f->tail + fabs(c[0][HALF_NODES - 2]) + fabs(c[1][HALF_NODES - 2]);
    f->earlier = absolute_sum(&c[0][HALF_NODES - 4], 2) + absolute_sum(&c[1][HALF_NODES - 4], 2);
    for (int j = 0; j < HALF_NODES; j += LANES) {
        vec even = vec_load(powers[0] + j), odd = vec_load(powers[1] + j);
        vec_store(f->c + 2 * j, SHUFFLED(even, odd, 0, 4, 1, 5));
        if (2 * j + LANES < NODES)
            vec_store(f->c + 2 * j + LANES, SHUFFLED(even, odd, 2, 6, 3, 7));
    }
    f->c[0] += offset;
}
KERNEL(fit_kernel, const fit_job)

static void fit(const chebyshev *transform, fitted *function)
{
    fit_job job = {transform, function};
    fit_kernel(&job);
}

#endif
