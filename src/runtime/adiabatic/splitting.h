/* Sorts the eigenvalues of M on an interval into clusters that keep many radians apart, from its two ends and
   its centre, and finds a basis at the centre in which M has one block for each cluster. Rates are by x, in
   [-1, 1]. */
#ifndef FSNC_SPLITTING_H
#define FSNC_SPLITTING_H
#include "runtime/arithmetic/exponential.h"
#include "runtime/coefficients/system.h"
#include "runtime/eigen/eigenvalues.h"

typedef struct {
    int count;
    int *first, *end;       /* by column of the basis: the columns of its cluster */
    int has_blocks;         /* some cluster has several members */
    double fastest, widest; /* the largest rate, and the largest spread within a cluster */

    double *scales;       /* of the components, which balance M */
    cx *basis, *inverse;  /* in those units */
    cx *samples, *values; /* M and its eigenvalues: at the start, the centre and the end */
    int *labels;          /* by eigenvalue: the first member of its cluster */
    first_order system;
    cx *scratch;
} splitting;

static void splitting_init(splitting *s, const description *spec, arena *memory)
{
    const size_t n = (size_t)(s->count = spec->states);
    s->first = TAKE_RAW(memory, int, n);
    s->end = TAKE_RAW(memory, int, n);
    s->labels = TAKE_RAW(memory, int, n);
    s->scales = TAKE_RAW(memory, double, n);
    s->basis = TAKE_RAW(memory, cx, n * n);
    s->inverse = TAKE_RAW(memory, cx, n * n);
    s->samples = TAKE_RAW(memory, cx, 3 * n * n);
    s->values = TAKE_RAW(memory, cx, 3 * n);
    s->scratch = TAKE_RAW(memory, cx, 2 * n * n);
    first_order_init(&s->system, spec, memory);
}

/* Leaves the sizes of M's entries, summed over the samples, in `basis`. A source has no row to be balanced
   with, so its column gets the size of the others. */
static void balance_samples(splitting *s, int n, int has_source, int source)
{
    for (int i = 0; i < n * n; i++)
        s->basis[i] =
            cx_of(has_source && i % n == source ? 0
                                                : cx_size(s->samples[i]) + cx_size(s->samples[n * n + i]) +
                                                      cx_size(s->samples[2 * n * n + i]),
                  0);
    balance(s->basis, n, s->scales);
    double own = 0, others = 0;
    for (int i = 0; i < 3 * n * n && has_source; i++)
        *(i % n == source ? &own : &others) +=
            cx_size(s->samples[i]) * s->scales[i % n] / s->scales[i / n % n];
    if (own > 0 && others > 0)
        s->scales[source] = times_two_to(1, binary_exponent(others) - binary_exponent(own));
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            const double factor = s->scales[j] / s->scales[i];
            for (cx *z = s->samples + i * n + j; z < s->samples + 3 * n * n; z += n * n)
                *z = cx_scale(*z, factor);
        }
}

static int sample_eigenvalues(splitting *s, const arithmetic *at, double k)
{
    const description *spec = spec_of(at->model);
    const int n = spec->states;
    s->system.unit = at->half;
    for (int i = 0; i < 3; i++) {
        const int place = (i + 2) % 3; /* the centre comes last, and stays in `system` */
        if (!first_order_at(&s->system, at, k, place - 1))
            return 0;
        memcpy(s->samples + place * n * n, s->system.matrix, sizeof(cx) * n * n);
    }
    balance_samples(s, n, spec->has_source, spec->dim - 1);
    for (int place = 0; place < 3; place++) {
        double size = 0;
        for (int i = 0; i < n * n; i++)
            size += cx_size(s->scratch[i] = s->samples[place * n * n + i]);
        if (!(size < LARGEST_RATE) || !eigenvalues(s->scratch, n, s->values + place * n))
            return 0;
    }
    follow(s->values + n, s->values, n);
    follow(s->values + n, s->values + 2 * n, n);
    return 1;
}

static void join_clusters(splitting *s, int a, int b)
{
    const int kept = int_min(s->labels[a], s->labels[b]), lost = int_max(s->labels[a], s->labels[b]);
    for (int i = 0; i < s->count; i++)
        s->labels[i] = s->labels[i] == lost ? kept : s->labels[i];
}

INLINE double gap_at(const splitting *s, int place, int a, int b)
{
    return cx_abs(cx_sub(s->values[place * s->count + a], s->values[place * s->count + b]));
}

/* The least error of a WKB series falls exponentially with gap^2 / gap'. `digits` is the logarithm of the
 * accuracy. */
static int keep_apart(const splitting *s, int a, int b, double digits)
{
    const cx *v = s->values;
    const int n = s->count;
    for (int place = 0; place < 3; place += 2) {
        const cx gap = cx_sub(v[place * n + a], v[place * n + b]), middle = cx_sub(v[n + a], v[n + b]);
        const double least = lesser(cx_abs(gap), cx_abs(middle)), change = cx_abs(cx_sub(gap, middle));
        if (!(least >= LEAST_GAP && change <= GAP_CHANGE * least &&
              least * least >= ADIABATIC_RATIO * digits * change))
            return 0;
    }
    return 1;
}

/* The largest distance from one eigenvalue to another of its cluster. */
static double cluster_spread(const splitting *s, int a)
{
    double spread = 0;
    for (int i = 0; i < 3 * s->count; i++)
        if (i % s->count != a && s->labels[i % s->count] == s->labels[a])
            spread = greater(spread, gap_at(s, i / s->count, a, i % s->count));
    return spread;
}

static void find_rate_clusters(splitting *s, double digits)
{
    const int n = s->count;
    s->has_blocks = 0;
    s->widest = s->fastest = 0;
    for (int a = 0; a < n; a++)
        s->labels[a] = a;
    for (int a = 0; a < n; a++)
        for (int b = 0; b < a; b++)
            if (!keep_apart(s, a, b, digits)) {
                join_clusters(s, a, b);
                s->has_blocks = 1;
            }
    /* The decoupling converges as a cluster's spread over its distance from the next. */
    for (int a = 0; a < n && s->has_blocks; a++) {
        const double spread = cluster_spread(s, a);
        s->widest = greater(s->widest, spread);
        for (int b = 0; b < n; b++)
            if (s->labels[a] != s->labels[b] &&
                spread > CLUSTER_SHARE * lesser(gap_at(s, 0, a, b), gap_at(s, 2, a, b))) {
                join_clusters(s, a, b);
                a = -1;
                break;
            }
    }
    for (int i = 0; i < 3 * n; i++)
        s->fastest = greater(s->fastest, cx_size(s->values[i]));
}

/* Sets m columns of the basis to the dominant directions of a, by elimination with complete pivoting. In that
   order a defective block is triangular. Unlike a rotation, it does not mix unknowns that the equations keep
   apart, however different their sizes. */
static void take_directions(splitting *s, cx *a, int column, int m)
{
    const int n = s->count;
    for (cx *to = s->basis + column; m > 0; m--, to++) {
        int best = 0;
        for (int e = 1; e < n * n; e++)
            best = cx_size(a[e]) > cx_size(a[best]) ? e : best;
        const int row = best / n;
        for (int i = 0; i < n; i++)
            to[i * n] = i == row ? cx_of(1, 0) : cx_div(a[i * n + best % n], a[best]);
        for (int j = 0; j < n; j++) {
            const cx share = a[row * n + j];
            for (int i = 0; i < n; i++)
                a[i * n + j] = cx_sub(a[i * n + j], cx_mul(share, to[i * n]));
        }
    }
}

/* A cluster's space is the range of a high power of the resolvent beside it, whether or not it is defective.
 */
static int find_cluster_basis(splitting *s, int leader, int column, int m)
{
    const int n = s->count;
    cx shift = cx_of(0, 0), *a = s->scratch, *power = s->scratch + n * n;
    for (int i = 0; i < n; i++)
        shift = s->labels[i] == leader ? cx_add(shift, cx_scale(s->values[n + i], 1.0 / m)) : shift;
    if (m > 1)
        shift = cx_add(shift,
                       cx_scale(cx_of(0.5, ANY_POINT),
                                greater(cluster_spread(s, leader), 1 + sqrt(DBL_EPSILON) * cx_size(shift))));
    for (int i = 0; i < n * n; i++)
        a[i] = i % (n + 1) ? s->samples[n * n + i] : cx_sub(s->samples[n * n + i], shift);
    if (m == 1) {
        int free_row;
        const int exists = is_finite(null_space(a, n, 1, power, &free_row));
        for (int i = 0; i < n; i++)
            s->basis[i * n + column] = power[i];
        return exists;
    }
    set_identity(power, n);
    if (m < n && !divide_left(a, n, power, n))
        return 0;
    for (int squaring = 0; squaring < 3 && m < n; squaring++) {
        double size = 0;
        for (int i = 0; i < n * n; i++)
            size += cx_size(power[i]);
        for (int i = 0; i < n * n; i++)
            a[i] = cx_scale(power[i], 1 / size);
        multiply(power, a, a, n, n, n);
    }
    take_directions(s, power, column, m);
    return 1;
}

static int find_cluster_bases(splitting *s)
{
    const int n = s->count;
    for (int leader = 0, column = 0; leader < n; leader++) {
        int m = 0;
        for (int i = 0; i < n; i++)
            m += s->labels[i] == leader;
        if (m && !find_cluster_basis(s, leader, column, m))
            return 0;
        for (int j = column; j < column + m; j++) {
            s->first[j] = column;
            s->end[j] = column + m;
        }
        column += m;
    }
    return invert(s->inverse, s->basis, n, s->scratch);
}

/* Returns 1 if the interval will do; or a factor on its length that may help; or zero if steps are as good.
 */
static double split_rates(splitting *s, const arithmetic *at, double k, double digits)
{
    if (!sample_eigenvalues(s, at, k))
        return 0.25;
    find_rate_clusters(s, digits);
    double growth = 0, at_start = 0;
    for (int i = 0; i < 3 * s->count; i++) {
        growth = greater(growth, 2 * s->values[i].re);
        at_start = i < s->count ? greater(at_start, cx_size(s->values[i])) : at_start;
    }
    if (s->fastest < greater(LEAST_GAP / 2, BLOCK_GAIN * s->widest) || s->widest > WIDEST_CLUSTER)
        return at_start < LEAST_GAP ? 0 : s->widest > 8 * WIDEST_CLUSTER ? 0.35 : 0.6;
    return growth > MAX_GROWTH ? 0.9 * MAX_GROWTH / growth : find_cluster_bases(s) ? 1 : 0.5;
}

#endif
