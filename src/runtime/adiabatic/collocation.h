/* Functions on [-1, 1] by their values at the Gauss nodes, four nodes to a vector. A matrix of such functions
   is stored by group of nodes, then by row and column. Everything done to a function is a weighted sum of its
   values. */
#ifndef FSNC_COLLOCATION_H
#define FSNC_COLLOCATION_H
#include "runtime/arithmetic/gauss_rule.h"
#include "runtime/arithmetic/lanes.h"

enum { NODE_GROUPS = (int)GAUSS_NODES / (int)LANES };

typedef struct {
    vec of_group[NODE_GROUPS];
} node_weights;

typedef struct collocation {
    node_weights nodes, ends[2];        /* the nodes themselves; and what gives the values at -1 and 1 */
    node_weights legendre[GAUSS_NODES]; /* what gives each Legendre coefficient */
    node_weights slopes[GAUSS_NODES];   /* by node: what its value adds to the derivative at each */
} collocation;

#define AT_NODE(weights, j) LANE((weights).of_group[(j) / LANES], (j) % LANES)

static void legendre_values(double x, double *p, int count)
{
    p[0] = 1;
    p[1] = x;
    for (int n = 2; n < count; n++)
        p[n] = ((2 * n - 1) * x * p[n - 1] - (n - 1) * p[n - 2]) * (1.0 / n);
}

/* The derivatives and the ends come from the barycentric formula. */
static void collocation_init(collocation *c)
{
    double p[GAUSS_NODES], barycentric[GAUSS_NODES], total = 0;
    for (int j = 0; j < GAUSS_NODES; j++) {
        const wide x = gauss_node(j);
        legendre_values(AT_NODE(c->nodes, j) = x.hi, p, GAUSS_NODES);
        for (int n = 0; n < GAUSS_NODES; n++)
            AT_NODE(c->legendre[n], j) = (n + 0.5) * gauss_weight(j).hi * p[n];
        const double to_end = (1 - x.hi) - x.lo;
        barycentric[j] = (j % 2 ? 1 : -1) * sqrt(to_end * ((1 + x.hi) + x.lo) * gauss_weight(j).hi);
        total += AT_NODE(c->ends[1], j) = barycentric[j] / to_end;
    }
    for (int i = 0; i < GAUSS_NODES; i++) {
        double diagonal = 0;
        AT_NODE(c->ends[0], GAUSS_NODES - 1 - i) = AT_NODE(c->ends[1], i) /= total;
        for (int j = 0; j < GAUSS_NODES; j++)
            if (j != i)
                diagonal -= AT_NODE(c->slopes[j], i) =
                    barycentric[j] / (barycentric[i] * (AT_NODE(c->nodes, i) - AT_NODE(c->nodes, j)));
        AT_NODE(c->slopes[i], i) = diagonal;
    }
}

/* What gives the value at x = way - 1, and the integral from -1 to there. That of P_n is
   (x^2 - 1) P_n' / (n (n + 1)), a form whose rounding shrinks with the way. */
static void weights_at(const collocation *c, double way, node_weights *of_value, node_weights *of_integral)
{
    double p[GAUSS_NODES], areas[GAUSS_NODES], slope = 0;
    legendre_values(way - 1, p, GAUSS_NODES);
    for (int n = 1; n < GAUSS_NODES; n++) {
        slope = n * p[n - 1] + (way - 1) * slope;
        areas[n] = way * (way - 2) * slope / (n * (n + 1));
    }
    for (int g = 0; g < NODE_GROUPS; g++) {
        vec height = c->legendre[0].of_group[g], area = vec_scale(height, way);
        for (int n = 1; n < GAUSS_NODES; n++) {
            height = vec_fma(c->legendre[n].of_group[g], splat(p[n]), height);
            area = vec_fma(c->legendre[n].of_group[g], splat(areas[n]), area);
        }
        of_value->of_group[g] = height;
        of_integral->of_group[g] = area;
    }
}

INLINE cx node_value(const vec_cx *f, int stride, int j)
{
    return cx_of(LANE(f[j / LANES * stride].re, j % LANES), LANE(f[j / LANES * stride].im, j % LANES));
}

INLINE void set_node_value(vec_cx *f, int stride, int j, cx z)
{
    LANE(f[j / LANES * stride].re, j % LANES) = z.re;
    LANE(f[j / LANES * stride].im, j % LANES) = z.im;
}

/* The weighted sum of f less its value at a middle node, which is all that can bring rounding errors. */
INLINE cx weighted_change(const node_weights *w, const vec_cx *f, int stride)
{
    const cx middle = node_value(f, stride, GAUSS_NODES / 2);
    vec re = splat(0), im = re;
    FOR_UNROLLED (int g = 0; g < NODE_GROUPS; g++) {
        re = vec_fma(w->of_group[g], vec_sub(f[g * stride].re, splat(middle.re)), re);
        im = vec_fma(w->of_group[g], vec_sub(f[g * stride].im, splat(middle.im)), im);
    }
    return cx_of(vec_total(re), vec_total(im));
}

/* `total` is the sum of the weights. */
INLINE cx weighted_sum(const node_weights *w, double total, const vec_cx *f, int stride)
{
    return cx_add(cx_scale(node_value(f, stride, GAUSS_NODES / 2), total), weighted_change(w, f, stride));
}

/* The sizes of the Legendre coefficients `last` and the one before. */
INLINE double legendre_pair(const collocation *c, int last, const vec_cx *f, int stride)
{
    return cx_size(weighted_change(&c->legendre[last], f, stride)) +
           cx_size(weighted_change(&c->legendre[last - 1], f, stride));
}

/* out -= f' */
INLINE void subtract_slope(const collocation *c, vec_cx *out, const vec_cx *f, int stride)
{
    const cx middle = node_value(f, stride, GAUSS_NODES / 2);
    vec_cx a = out[0], b = out[stride], d = out[2 * stride], e = out[3 * stride], h = out[4 * stride];
    for (int j = 0; j < GAUSS_NODES; j++) {
        const cx z = cx_sub(middle, node_value(f, stride, j));
        const vec re = splat(z.re), im = splat(z.im), *w = c->slopes[j].of_group;
#define ADD_SLOPE(sum, g) sum = vec_cx_of(vec_fma(w[g], re, (sum).re), vec_fma(w[g], im, (sum).im))
        ADD_SLOPE(a, 0), ADD_SLOPE(b, 1), ADD_SLOPE(d, 2), ADD_SLOPE(e, 3), ADD_SLOPE(h, 4);
    }
    out[0] = a, out[stride] = b, out[2 * stride] = d, out[3 * stride] = e, out[4 * stride] = h;
}

/* The coefficients of x^j of the real and of the imaginary part, without the last ones that are under
   `least`. Returns their number. */
static int to_powers(const collocation *c, const vec_cx *f, int stride, double least,
                     double parts[2][GAUSS_NODES])
{
    double before[GAUSS_NODES + 1] = {0}, now[GAUSS_NODES + 1] = {1};
    cx series[GAUSS_NODES];
    int length = 0;
    for (int n = 0; n < GAUSS_NODES; n++) {
        series[n] = weighted_sum(&c->legendre[n], n == 0, f, stride);
        length = cx_size(series[n]) > least ? n + 1 : length;
    }
    memset(parts, 0, sizeof(double) * 2 * GAUSS_NODES);
    for (int n = 0; n < length; n++)
        for (int j = n + 1; j >= 0; j--) {
            const double own = now[j];
            if (j <= n) {
                parts[0][j] += series[n].re * own;
                parts[1][j] += series[n].im * own;
            }
            now[j] = ((j ? (2 * n + 1) * now[j - 1] : 0) - n * before[j]) / (n + 1);
            before[j] = own;
        }
    return length;
}

#endif
