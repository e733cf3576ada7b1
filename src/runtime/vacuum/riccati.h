/* The adiabatic vacuum at the start of a stretch. Its solutions have f' = Z f, where Z is the solution of the
   Riccati equation Z' + (Z + C) Z + B = 0 that does not oscillate. Z is a sum of orders, each a Taylor series
   that comes from the derivative of the one before. With the highest power of k as order zero, that is the
   FSN series, which all k share. With the whole of B and C as order zero, it serves one k, and a mass does as
   well as k. Both are asymptotic: the least term is the error, as the share of negative frequency that may be
   left. */
#ifndef FSNC_RICCATI_H
#define FSNC_RICCATI_H
#include "runtime/arithmetic/lanes.h"
#include "runtime/vacuum/frozen.h"

enum { ORDER_STRIDE = MOST_VACUUM_ORDERS + 1 };

typedef struct {
    frozen_system frozen;
    cx *b, *z, *total; /* by order and term; the last is Z + C */
    int diagonal;      /* order + term */
    double steepest;   /* the largest n-th root of the change of order n so far */
    vacuum_series own; /* for one k */
    cx *scratch;
} riccati;

static void riccati_init(riccati *r, const instance *model, const power_list *powers, arena *memory)
{
    const size_t size = (size_t)spec_of(model)->dim * spec_of(model)->dim;
    frozen_init(&r->frozen, model, powers, memory);
    r->frozen.b = r->b = TAKE_RAW(memory, cx, size * ORDER_STRIDE * ORDER_STRIDE);
    r->frozen.c = r->total = TAKE_RAW(memory, cx, size * ORDER_STRIDE * ORDER_STRIDE);
    r->z = TAKE_RAW(memory, cx, size * ORDER_STRIDE * ORDER_STRIDE);
    r->own.terms = TAKE_RAW(memory, cx, size * ORDER_STRIDE);
    r->scratch = TAKE_RAW(memory, cx, (2 * STRETCH_TERMS + 2) * size);
}

/* A term of order t in the coefficients, relative to the frequencies, excites t! / (the gap)^t times itself.
   The changes of Z can miss it: a coefficient may be flat to high order at the start of the stretch. */
static void find_floors(vacuum_series *out, const frozen_system *r, const stretch *s, double k)
{
    const int d = spec_of(r->model)->dim, size = d * d;
    const double friction = total_size(r->c, size) / r->slowest;
    memset(out->floors, 0, sizeof out->floors);
    out->missing = 0;
    out->rounding = 2 * DBL_EPSILON;
    for (int i = 0; i < 2 * r->powers->count; i++) {
        const matrix_series *m = &s->series[i];
        const double power = times_two_to(integer_power(k, r->powers->of[i / 2]), (i % 2 - 2) * r->exponent);
        for (int e = 0; e < size && m->length; e++) {
            const double both = r->reach[e / d] * r->reach[e % d];
            const double weight = power * r->scales[e % d] / r->scales[e / d] / 4 *
                                  (i % 2 ? sqrt(both) * (1 + friction) : both);
            for (int t = 1; t <= ORDER_STRIDE; t++)
                out->floors[t] += weight * m->tails[t * size + e];
            out->missing += weight * m->tails[STRETCH_TERMS * size + e];
            out->rounding += weight * m->rounding[e];
        }
    }
    double gain = 1;
    for (int t = 1; t <= ORDER_STRIDE; t++) {
        gain = lesser(gain * t * fabs(r->epsilon) / r->slowest, HUGE_STATE);
        out->floors[t] *= gain;
    }
}

/* Term t of order n, for every n + t on one diagonal. That needs only the diagonals before, and lower n. */
INLINE void diagonal_kernel_inline(riccati *r)
{
    const int d = spec_of(r->frozen.model)->dim, size = d * d, stride = ORDER_STRIDE * size;
    for (int n = 0, t = r->diagonal; t >= 0; n++, t--) {
        const int place = n * stride + t * size;
        cx *z = r->z + place, *sum = r->frozen.change;
        for (int e = 0; e < size; e++) {
            sum[e] = n ? cx_add(r->b[place + e], cx_scale(z[size + e - stride], r->frozen.epsilon * (t + 1)))
                       : r->b[place + e];
            z[e] = r->diagonal ? cx_of(0, 0) : r->frozen.first[e];
            r->total[place + e] = cx_add(r->total[place + e], z[e]);
        }
        const series_product product = {r->total, z, t + 1, n + 1, stride};
        add_double_convolution(sum, product, d);
        solve_sylvester(&r->frozen, d, sum);
        for (int e = 0; e < size; e++) {
            z[e] = cx_sub(z[e], sum[e]);
            r->total[place + e] = cx_sub(r->total[place + e], sum[e]);
        }
    }
}
KERNEL(diagonal_kernel, riccati)

static void add_order(vacuum_series *out, riccati *r)
{
    const frozen_system *f = &r->frozen;
    const int d = spec_of(f->model)->dim, size = d * d, order = r->diagonal = out->orders++;
    const cx *z = r->z + order * ORDER_STRIDE * size;
    diagonal_kernel(r);
    /* Where the coefficients are even about the point, several orders in a row can vanish. */
    const double change = order ? admixture(f, z) : 0,
                 expected = order ? integer_power(r->steepest, order) : 0;
    r->steepest = !order ? 0 : change > expected ? pow(change, 1.0 / order) : r->steepest;
    out->changes[order] = greater(expected, change);
    for (int e = 0; e < size; e++)
        out->terms[order * size + e] = cx_scale(z[e], f->unit * f->scales[e / d] / f->scales[e % d]);
}

/* Makes ready for so many orders. Returns zero if there is no positive frequency. */
static int begin_orders(vacuum_series *out, riccati *r, const stretch *s, double k, int is_shared, int orders)
{
    frozen_system *f = &r->frozen;
    const int d = spec_of(f->model)->dim, stride = ORDER_STRIDE * d * d;
    out->orders = 0;
    out->slowest = out->fastest = 0;
    out->unit = k;
    if (!choose_units(f, s, k))
        return 0;
    for (int n = 0; n < orders; n++) {
        memset(r->b + n * stride, 0, sizeof(cx) * (orders - n) * d * d);
        memset(r->total + n * stride, 0, sizeof(cx) * (orders - n) * d * d);
    }
    for (int i = 0; i < 2 * f->powers->count; i++) {
        const int order = is_shared ? 2 - i % 2 - f->powers->of[i / 2] : 0;
        if (s->series[i].length && (order < 0 || order > 2))
            return 0;
        if (s->series[i].length)
            add_in_units(f, (i % 2 ? r->total : r->b) + order * stride, s, i, orders - order, k);
    }
    if (!split_frozen_system(f, d) || !find_gaps(f, d))
        return 0;
    out->slowest = f->slowest * f->unit / 2;
    out->fastest = f->fastest * f->unit / 2;
    find_floors(out, f, s, k);
    return 1;
}

/* The error of the sum through an order, where each order is weighted by `inverse` once more, and this one by
   `power`. Every other order may vanish. Near its least term, the rest of an asymptotic series is several
   times that. */
static double order_error(const vacuum_series *v, int order, double inverse, double power)
{
    const double *c = v->changes + order, least = v->floors[order + 1] * power * inverse + v->missing;
    if (order < 2)
        return (c[1] + (order ? 0 : c[2] * inverse)) * power * inverse + least;
    const double square =
        order < 4
            ? 0
            : lesser(inverse * inverse * (c[0] * inverse + c[-1]) / (c[-2] * inverse + c[-3] + DBL_MIN), 1);
    return greater(least, (c[0] + c[-1] / inverse * (0.25 + 0.75 * square)) * power * (1 + 4 * square));
}

/* Sets Z, to the first order that reaches the target or else the best, and returns its error. */
static double sum_orders(const vacuum_series *v, int size, double k, double target, cx *slope)
{
    const double inverse = k == v->unit ? 1 : v->unit / k;
    double least = INFINITY, power = 1;
    int best = 0;
    for (int order = 0; order < v->orders && !(least <= target); order++, power *= inverse) {
        double error = order_error(v, order, inverse, power), weight = power;
        for (int later = order + 1; later < int_min(order + 3, v->orders); later++) /* a mass comes late */
            error = greater(v->changes[later] * (weight *= inverse), error);
        best = error < least ? order : best;
        least = error < least ? error : least;
    }
    memset(slope, 0, sizeof(cx) * size);
    for (int e = 0; e < size && v->orders; e++) {
        for (int order = best; order >= 0; order--)
            slope[e] = cx_add(cx_scale(slope[e], inverse), v->terms[order * size + e]);
        slope[e] = cx_scale(slope[e], 1 / inverse);
    }
    return least;
}

/* Finds `own` for one k. It stops at `target`, where the orders diverge, or at once if they cannot reach
 * `limit`. */
static void expand_orders(riccati *r, const stretch *s, double k, double target, double limit)
{
    vacuum_series *v = &r->own;
    double least = INFINITY;
    if (!begin_orders(v, r, s, k, 0, ORDER_STRIDE))
        return;
    for (int t = 1; t <= ORDER_STRIDE; t++)
        least = lesser(v->floors[t] + v->missing, least);
    if (!(least <= limit))
        return;
    least = INFINITY;
    for (int misses = 0;
         v->orders < ORDER_STRIDE && misses < 4 && !(least <= greater(target, 2 * v->missing));) {
        add_order(v, r);
        const int order = v->orders - 1;
        const double error = order < 2 ? INFINITY : order_error(v, order, 1, 1);
        misses = error < least || order < 2 || error <= v->floors[order + 1] + v->missing ? 0 : misses + 1;
        least = lesser(error, least);
    }
}

/* Finds the series that all k from `unit` on share. Returns the k from which its error is under rounding. */
static double share_orders(riccati *r, stretch *s, double unit)
{
    vacuum_series *v = &s->vacuum;
    double safe = INFINITY;
    if (!begin_orders(v, r, s, unit, 1, SHARED_VACUUM_ORDERS + 1))
        return INFINITY;
    while (v->orders <= SHARED_VACUUM_ORDERS)
        add_order(v, r);
    for (int n = SHARED_VACUUM_ORDERS - 1; n <= SHARED_VACUUM_ORDERS; n++)
        safe =
            greater(is_finite(safe) ? safe : 1, pow((v->changes[n] + v->floors[n]) / DBL_EPSILON, 1.0 / n));
    return safe * unit;
}

/* Whether no frequency comes near zero on the stretch, nor near critical damping. */
static int is_steady(riccati *r, const stretch *s, double k)
{
    frozen_system *f = &r->frozen;
    const int d = spec_of(f->model)->dim, size = d * d;
    if (k >= s->steady_from || s->half < 0)
        return 1;
    if (!choose_units(f, s, k))
        return 0;
    cx *b = (cx *)memset(r->b, 0, sizeof(cx) * STRETCH_TERMS * size),
       *c = (cx *)memset(r->z, 0, sizeof(cx) * STRETCH_TERMS * size);
    for (int i = 0; i < 2 * f->powers->count; i++)
        add_in_units(f, i % 2 ? c : b, s, i, STRETCH_TERMS, k);
    const double inverse = inverse_bound(b, STRETCH_TERMS, d, r->scratch),
                 friction = total_size(c, STRETCH_TERMS * size);
    if (!is_finite(inverse) || inverse * friction * friction <= 2)
        return is_finite(inverse);
    for (int i = 0; i < STRETCH_TERMS * size; i++)
        r->total[i] = cx_scale(c[i], -0.25);
    for (int t = 0; t < STRETCH_TERMS; t++)
        add_convolution(b + t * size, r->total, c + t * size, t + 1, d);
    return is_finite(inverse_bound(b, STRETCH_TERMS, d, r->scratch));
}

#endif
