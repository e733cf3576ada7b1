/* The conserved product. Multiplied by W, the equations read W f'' + (W' + G) f' + K f = 0. They conserve
   <f, g> = i (f^H W g' - f'^H W g + f^H G g) if W is Hermitian, G is anti-Hermitian and K - K^H = G'. */
#ifndef FSNC_PRODUCT_H
#define FSNC_PRODUCT_H
#include "runtime/vacuum/stretch.h"

/* A sum of products, with the size that its terms give it and the error that their rounding does. */
typedef struct {
    cx value;
    double size, rounding;
} checked_sum;

/* Adds weight times the entry (i, j) of (term s of W) (term t of m), or its conjugate. */
static void add_kinetic_product(checked_sum *sum, const stretch *at, int d, int s, const matrix_series *m,
                                int t, int i, int j, double weight, int is_conjugate)
{
    for (int l = 0; l < d && m->length; l++) {
        const cx w = at->kinetic[(s * d + i) * d + l], z = cx_mul(w, series_entry(m, d * d, t, l * d + j));
        sum->value = cx_add(sum->value, cx_scale(is_conjugate ? cx_conj(z) : z, weight));
        sum->size += cx_size(z);
        sum->rounding +=
            cx_size(w) * (m->rounding[l * d + j] + m->tails[STRETCH_TERMS * d * d + l * d + j] + TINY);
    }
}

static int is_zero_sum(const checked_sum *sum, double unit, double tolerance)
{
    return !(cx_size(sum->value) > tolerance * (sum->size + unit) + 100 * sum->rounding);
}

INLINE double conservation_tolerance(const description *spec, const stretch *s)
{
    return (spec->table_count ? TABLED_CONSERVATION : CONSERVATION) + 100 * s->kinetic_rounding;
}

INLINE double kinetic_unit(const stretch *s, int d, int i, int j)
{
    return sqrt(cx_size(s->kinetic[i * (d + 1)])) * sqrt(cx_size(s->kinetic[j * (d + 1)]));
}

/* The three conditions, for one power of k and one entry. W belongs to the power 0. */
static int conserves_entry(const description *spec, const stretch *s, int power, int i, int j)
{
    const int d = spec->dim, e = i * d + j;
    const matrix_series *b = &s->series[2 * power], *c = b + 1;
    const cx *w = s->kinetic;
    const double own = power == 0, unit = kinetic_unit(s, d, i, j),
                 tolerance = conservation_tolerance(spec, s);
    const checked_sum symmetry = {cx_sub(w[e], cx_conj(w[j * d + i])), 0, 0};
    checked_sum g = {cx_scale(w[d * d + e], -2 * own), 0, 0}, k = {cx_scale(w[2 * d * d + e], 2 * own), 0, 0};
    add_kinetic_product(&g, s, d, 0, c, 0, i, j, 1, 0);
    add_kinetic_product(&g, s, d, 0, c, 0, j, i, 1, 1);
    add_kinetic_product(&k, s, d, 0, b, 0, i, j, 1, 0);
    add_kinetic_product(&k, s, d, 0, b, 0, j, i, -1, 1);
    add_kinetic_product(&k, s, d, 1, c, 0, i, j, -1, 0);
    add_kinetic_product(&k, s, d, 0, c, 1, i, j, -1, 0);
    checked_sum first = {{0, 0}, 0, 0}, second = first; /* the diagonal gives K its scale */
    add_kinetic_product(&first, s, d, 0, b, 0, i, i, 1, 0);
    add_kinetic_product(&second, s, d, 0, b, 0, j, j, 1, 0);
    k.size += sqrt(first.size) * sqrt(second.size);
    return is_zero_sum(&symmetry, unit, tolerance) && is_zero_sum(&g, own * unit, tolerance) &&
           is_zero_sum(&k, own * unit, tolerance);
}

static int conserves_product(const description *spec, const stretch *s, const power_list *powers)
{
    const int d = spec->dim;
    for (int i = 0; i < powers->count * d * d; i++)
        if (!conserves_entry(spec, s, i / (d * d), i / d % d, i % d))
            return 0;
    return 1;
}

static int has_positive_diagonal(const stretch *s, int d)
{
    int is_positive = 1;
    for (int i = 0; i < d; i++)
        is_positive &= s->kinetic[i * (d + 1)].re > 0;
    return is_positive;
}

/* At an edge f and f' are continuous, so W and G must be. */
static int keeps_product(const description *spec, const stretch *before, const stretch *after,
                         const power_list *powers)
{
    const int d = spec->dim, size = d * d;
    const double ratio = times_two_to(1, before->kinetic_exponent - after->kinetic_exponent),
                 slopes = ratio * after->half / before->half, tolerance = conservation_tolerance(spec, after);
    for (int i = 0; i < powers->count * size; i++) {
        const int e = i % size, own = i < size;
        const double unit = kinetic_unit(after, d, e / d, e % d);
        const checked_sum w = {cx_sub(after->kinetic[e], cx_scale(before->kinetic[e], ratio)), 0, 0};
        checked_sum g = {
            cx_scale(cx_sub(cx_scale(before->kinetic[size + e], slopes), after->kinetic[size + e]), own), 0,
            0};
        add_kinetic_product(&g, after, d, 0, &after->series[i / size * 2 + 1], 0, e / d, e % d, 1, 0);
        add_kinetic_product(&g, before, d, 0, &before->series[i / size * 2 + 1], 0, e / d, e % d, -slopes, 0);
        if (!is_zero_sum(&w, unit, tolerance) || !is_zero_sum(&g, own * unit * (1 + fabs(slopes)), tolerance))
            return 0;
    }
    return 1;
}

/* For the solutions with f' = Z f, sets their values to F, by columns, so that they are orthonormal with the
   W of the stretch: F^H H F = 1 for H = i (W Z - Z^H W + G), by Cholesky's method. Returns the factor by
   which its pivots have cancelled, or zero unless H is positive. `scratch` holds two matrices. */
static double orthonormalise(cx *f, const cx *z, const stretch *s, const power_list *powers, int d, double k,
                             cx *scratch)
{
    const int size = d * d;
    cx *h = scratch, *other = scratch + size;
    memset(f, 0, sizeof(cx) * size);
    for (int i = 0; i < powers->count * size; i++)
        f[i % size] =
            cx_add(f[i % size], cx_scale(series_entry(&s->series[i / size * 2 + 1], size, 0, i % size),
                                         integer_power(k, powers->of[i / size])));
    multiply(h, s->kinetic, f, d, d, d);
    multiply(other, s->kinetic, z, d, d, d);
    for (int e = 0; e < size; e++) {
        const cx g = cx_scale(cx_sub(h[e], s->kinetic[size + e]), 1 / s->half);
        h[e] = cx_mul(cx_of(0, 1), cx_add(g, cx_sub(other[e], cx_conj(other[e % d * d + e / d]))));
    }
    double loss = 1;
    set_identity(f, d);
    memcpy(other, h, sizeof(cx) * size);
    for (int c = 0; c < d; c++) {
        const double pivot = h[c * (d + 1)].re;
        if (!(pivot > 0 && is_finite(pivot)))
            return 0;
        loss = greater(loss, other[c * (d + 1)].re / pivot);
        for (int j = c + 1; j < d; j++) {
            const cx multiple = cx_scale(h[c * d + j], -1 / pivot);
            for (int i = 0; i < d; i++) {
                h[i * d + j] = i > c ? cx_addmul(h[i * d + j], h[i * d + c], multiple) : h[i * d + j];
                f[i * d + j] = cx_addmul(f[i * d + j], f[i * d + c], multiple);
            }
        }
        for (int i = 0; i < d; i++)
            f[i * d + c] = cx_scale(f[i * d + c], 1 / sqrt(pivot));
    }
    return loss;
}

#endif
