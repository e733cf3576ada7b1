/* One adiabatic interval: the fundamental matrix W(x) exp(integral of the mean rates) Z(x), where Z is what
   the blocks add, with the errors of each factor. Nothing in it oscillates, so its cost does not depend on
   the rates. */
#ifndef FSNC_INTERVAL_H
#define FSNC_INTERVAL_H
#include "runtime/adiabatic/block_flow.h"
#include "runtime/adiabatic/rate_errors.h"

typedef struct {
    arithmetic equations;
    splitting clusters;
    decoupling basis;
    rate_refiner refiner;
    block_flow blocks;
    const instance *model;
    arena *memory;
    int has_refiner, has_block_flow; /* these are set up when first needed */

    double start, end, half, first_point;
    int is_refined;
    cx *ends[2];                 /* W there. Its slopes are by x. */
    double *errors;              /* of each entry of W */
    vec_cx *means;               /* by column: the mean of L in its cluster, then that of S */
    double *drift, *inner_drift; /* by column: the error of its exponent at the end, and elsewhere */
    double *noise, *leaks;       /* see estimate_rate_noise */
    double *shifts;              /* by column: added to its phase by a blind run */
    double room;                 /* how much longer its coefficients would let it be */
    double excess;               /* of the errors that a shorter interval would cure, over what is allowed */
    cx *scratch, *in_units;      /* the second takes amplitudes */
    double *exposure;            /* see block_flow_to */
} adiabatic_interval;

static void interval_init(adiabatic_interval *a, const instance *model, arena *memory)
{
    const description *spec = spec_of(model);
    const size_t n = (size_t)spec->states;
    arithmetic_init(&a->equations, model, &spec->equations, MOST_STEP_TERMS, memory);
    splitting_init(&a->clusters, spec, memory);
    decoupling_init(&a->basis, spec->states, memory);
    a->equations.negligible = ROUNDOFF * NEGLIGIBLE_TERM;
    a->basis.rule = model->collocation;
    a->basis.at = &a->equations;
    a->model = model;
    a->memory = memory;
    a->has_refiner = a->has_block_flow = 0;
    a->ends[0] = TAKE_RAW(memory, cx, n * n);
    a->ends[1] = TAKE_RAW(memory, cx, n * n);
    a->errors = TAKE_RAW(memory, double, n *n);
    a->means = TAKE_RAW(memory, vec_cx, 2 * n * NODE_GROUPS);
    a->drift = TAKE_RAW(memory, double, 2 * n);
    a->leaks = TAKE_RAW(memory, double, n *n);
    a->inner_drift = TAKE_RAW(memory, double, n);
    a->noise = TAKE_RAW(memory, double, n);
    a->shifts = TAKE(memory, double, n);
    a->in_units = TAKE_RAW(memory, cx, n);
    a->exposure = TAKE_RAW(memory, double, n);
    a->scratch = TAKE_RAW(memory, cx, 2 * n * n);
}

INLINE void judge_basis(adiabatic_interval *a, int n)
{
    const decoupling *d = &a->basis;
    const double *scales = a->clusters.scales;
    for (int j = 0; j < n; j++) {
        double size = 0, tails = 0;
        for (int e = j; e < n * n; e += n) {
            const double tail = legendre_pair(d->rule, GAUSS_NODES - 1, d->frame + e, n * n);
            for (int side = 0; side < 2; side++)
                a->ends[side][e] = weighted_sum(&d->rule->ends[side], 1, d->frame + e, n * n);
            const double own = greater(cx_size(a->ends[0][e]), cx_size(a->ends[1][e]));
            a->errors[e] = BASIS_TAIL_SHARE * tail + 4 * ROUNDOFF * own;
            size += own / scales[e / n];
            tails += BASIS_TAIL_SHARE * tail / scales[e / n];
        }
        a->excess = greater(a->excess, (tails / size - NOISY_TAIL * ROUNDOFF) / d->accuracy) + 0 * a->excess;
    }
    for (int e = 0; e < n * n; e++)
        for (int l = 0; l < n; l++)
            a->errors[e] += greater(cx_size(a->ends[0][e - e % n + l]), cx_size(a->ends[1][e - e % n + l])) *
                            (d->changes[l * n + e % n] * d->stall + a->leaks[l * n + e % n]);
}

/* Splits L + S into the clusters' means and the blocks that are left, which go into `residual` in their
   units. The rounding of a large mean passes to the small one. */
INLINE void separate_means(adiabatic_interval *a, int n)
{
    decoupling *d = &a->basis;
    for (int g = 0, at = 0; g < NODE_GROUPS; g++, at += n * n) {
        vec_cx *means = a->means + 2 * n * g, *blocks = d->residual + at;
        for (int e = 0; e < n * n && a->clusters.has_blocks; e++)
            blocks[e] = vec_cx_add(d->leading[at + e], d->slow[at + e]);
        for (int j = 0, e = 0; j < n; j++, e += n + 1) {
            means[j] = mean_rate(d, n, d->leading + at, j);
            blocks[e] = vec_cx_add(vec_cx_sub(d->leading[at + e], means[j]), d->slow[at + e]);
        }
        for (int j = 0; j < n; j++)
            means[n + j] = mean_rate(d, n, blocks, j);
        for (int j = 0; j < n; j++)
            blocks[j * (n + 1)] = vec_cx_sub(blocks[j * (n + 1)], means[n + j]);
        for (int e = 0; e < n * n && a->clusters.has_blocks; e++)
            blocks[e] = vec_cx_scale(blocks[e], d->units[e % n] / d->units[e / n]);
    }
}

/* Adds to the errors of a block's entries their tails, and what the last changes of X would do to them.
   Returns the error of the block as a whole, in which the second counts only where the units enlarge it. */
INLINE double judge_block(const adiabatic_interval *a, int n, int first, int end)
{
    const decoupling *d = &a->basis;
    double sum = 0;
    for (int i = first; i < end; i++)
        for (int j = first, e = i * n + j; j < end; j++, e++) {
            const double tail = legendre_pair(d->rule, GAUSS_NODES - 1, d->residual + e, n * n),
                         unit = d->units[j] / d->units[i];
            double mixing = 0;
            for (int l = 0; l < n && i != j; l++)
                mixing += d->changes[l * n + j] > 0
                              ? entry_extent(d->coupling + i * n + l, n * n) * d->changes[l * n + j] * unit
                              : 0;
            d->block_errors[e] += NOISY_TAIL * tail + mixing;
            sum += (BASIS_TAIL_SHARE * tail + (unit > 1 ? mixing : 0)) / (end - first);
        }
    const double gain = block_amplification(&a->clusters, d->residual, first);
    return gain * sum + (gain - 1) * (2 * a->noise[first] + d->accuracy / 16);
}

/* The Gauss rule has twice the order of the polynomials, so a whole exponent is far better than a part of
 * one. */
INLINE void judge_rates(adiabatic_interval *a, int n)
{
    const decoupling *d = &a->basis;
    for (int j = 0; j < n; j = a->clusters.end[j]) {
        const int end = a->clusters.end[j];
        const double tail = legendre_pair(d->rule, GAUSS_NODES - 1, a->means + j, 2 * n),
                     slow_tail = legendre_pair(d->rule, GAUSS_NODES - 1, a->means + n + j, 2 * n);
        const double decay = tail / (legendre_pair(d->rule, GAUSS_NODES - 7, a->means + j, 2 * n) + DBL_MIN);
        const double rough = NOISY_TAIL * (a->is_refined ? a->inner_drift[j] : a->noise[j]);
        const double blocks = end - j > 1 ? judge_block(a, n, j, end) : 0;
        const double whole =
            (tail + slow_tail * a->is_refined) *
                (tail < rough ? LEAST_QUADRATURE_GAIN
                              : greater(lesser(decay * decay * decay, 1), LEAST_QUADRATURE_GAIN)) +
            (a->is_refined && slow_tail < rough ? 0 : slow_tail / (int)GAUSS_NODES) + blocks;
        const double partial = (tail + slow_tail) / (int)GAUSS_NODES + blocks;
        /* What has died away needs no accuracy. */
        const double left = exp(lesser(0, 2 * greater(node_value(a->means + j, 2 * n, 0).re,
                                                      node_value(a->means + j, 2 * n, GAUSS_NODES - 1).re)));
        const double needed = a->first_point == a->end
                                  ? whole * left
                                  : partial * pow(left, (a->first_point - a->start) / (a->end - a->start));
        a->excess = greater(a->excess, (needed - 4 * a->noise[j]) / d->accuracy) + 0 * a->excess;
        for (int l = j; l < end; l++) {
            a->drift[l] = 2 * a->noise[j] + whole;
            a->inner_drift[l] = 2 * a->noise[j] + partial;
        }
    }
}

INLINE void judging_kernel_inline(adiabatic_interval *a)
{
    const int n = spec_of(a->model)->states;
    a->excess = 0;
    judge_basis(a, n);
    separate_means(a, n);
    judge_rates(a, n);
}
KERNEL(judging_kernel, adiabatic_interval)

/* Returns whether rounding would spoil the basis, or the phase of a rate that does not die away. */
static int needs_refining(adiabatic_interval *a)
{
    const int n = spec_of(a->model)->states;
    estimate_rate_noise(&a->basis, a->scratch, a->drift, a->noise, a->leaks);
    for (int e = 0; e < n * n; e++)
        if (a->leaks[e] > PHASE_SHARE * a->basis.accuracy)
            return 1;
    for (int j = 0; j < n; j++)
        if (2 * a->noise[j] > PHASE_SHARE * a->basis.accuracy &&
            a->noise[j] * exp(lesser(0, node_value(a->basis.leading + j * (n + 1), n * n, 0).re *
                                            (a->first_point - a->start) / a->half)) >
                a->basis.accuracy)
            return 1;
    return 0;
}

static int refine_interval(adiabatic_interval *a)
{
    if (!a->has_refiner++)
        rate_refiner_init(&a->refiner, a->model, a->memory);
    const double share = a->memory->failed ? INFINITY : refine_rates(&a->refiner, &a->basis);
    for (int j = 0; j < a->clusters.count; j++) {
        a->inner_drift[j] = a->noise[j];
        a->noise[j] = lesser(share, 1) * a->noise[j] + ROUNDOFF * a->clusters.widest;
    }
    for (int e = 0; e < a->clusters.count * a->clusters.count; e++)
        a->leaks[e] *= lesser(share, 1);
    return is_finite(share);
}

/* Returns 1 if the coefficients converge on the interval, or else a factor on its length. It may move `end`.
 */
static double expand_interval(adiabatic_interval *a)
{
    arithmetic *at = &a->equations;
    const int side = a->end > a->start;
    set_wavenumber(at, a->basis.k);
#if WITH_PIECES
    /* Seen from the centre, an edge near an end that is far nearer to zero would seem to be on that end. */
    for (int i = 0; i < 2; i++) {
        const double own = i ? a->end : a->start, length = (i ? a->start : a->end) - own;
        if (fabs(length) <= LOPSIDED_INTERVAL * fabs(own))
            continue;
        expand(at, wide_of(own), length, ROOT_TERMS, 0);
        const double edge = at->edges[length > 0];
        a->end = fabs(edge - own) < fabs(length) / 2 ? edge : a->end;
    }
#endif
    a->half = (a->end - a->start) / 2;
    expand(at, exact_sum(a->start, a->half), a->half, MOST_STEP_TERMS, 0);
    const double room = lesser(INTERVAL_SHARE * at->radius, at->reach) / fabs(a->half);
    const double excess = expansion_error(at, a->basis.k, NARROW_FLOOR, 1) / ROUNDOFF;
    a->room = lesser(room, pow(excess + DBL_MIN, -1.0 / (MOST_STEP_TERMS - 8)));
    if (!(a->room >= 1))
        return greater(0.2, 0.9 * a->room * (a->room < 0.9 && a->room < room ? 0.9 : 1));
    if (is_lost_in_rounding(at, a->basis.k))
        return 0;
    if (!covers_interval(at)) {
        expand(at, wide_of(a->start), 2 * a->half, MOST_STEP_TERMS, 0);
        if (fabs(at->edges[side] - a->start) >= fabs(2 * a->half) || !has_converged(at))
            return 0.5;
        a->end = at->edges[side];
        return expand_interval(a);
    }
    return 1;
}

/* Tries the interval from `start` to `end`. Returns as split_rates does. */
static double attempt_interval(adiabatic_interval *a, double next_point)
{
    decoupling *d = &a->basis;
    double factor = expand_interval(a);
    a->is_refined = 0;
    factor = factor == 1 ? split_rates(&a->clusters, &a->equations, d->k, -log(d->accuracy)) : factor;
    if (factor != 1 || !find_frames(d, &a->clusters, a->scratch))
        return factor != 1 ? factor : 0.5;
    a->first_point = (next_point - a->end) * a->half < 0 ? next_point : a->end;
    a->is_refined = needs_refining(a);
    /* Only a whole exponent can be had in double-double. */
    if (a->is_refined && a->first_point != a->end &&
        a->clusters.fastest * (next_point - a->start) / a->half > 4 * LEAST_GAP) {
        a->end = next_point;
        return attempt_interval(a, next_point);
    }
    if (a->is_refined && !refine_interval(a))
        return 0.5;
    riccati_kernel(d);
    if (!(d->error <= 4 * d->accuracy))
        return 0.6;
    judging_kernel(a);
    if (!(a->excess <= 1))
        return greater(0.3, lesser(0.9, pow(4 * a->excess, -1.0 / INTERVAL_POWER)));
    if (a->clusters.has_blocks && !a->has_block_flow++)
        block_flow_init(&a->blocks, a->clusters.count, a->memory);
    if (a->clusters.has_blocks && !a->memory->failed)
        block_flow_start(&a->blocks, d, d->residual, a->noise);
    return !a->memory->failed;
}

INLINE cx central_rate(const adiabatic_interval *a, int j)
{
    return node_value(a->means + j, 2 * a->clusters.count, GAUSS_NODES / 2);
}

/* `weights` integrate up to the point, or are NULL at the end. */
static cx interval_exponential(const adiabatic_interval *a, int j, const node_weights *weights, double way)
{
    const int stride = 2 * a->clusters.count;
    const vec_cx *fast = a->means + j, *slow = fast + a->clusters.count;
    if (weights)
        return cx_exp(
            cx_add(weighted_sum(weights, way, fast, stride), weighted_sum(weights, way, slow, stride)));
    /* `half` has been rounded. */
    const double short_by = wide_add(exact_sum(a->end, -a->start), wide_of(-2 * a->half)).hi / a->half;
    const node_weights *mean = &a->basis.rule->legendre[0];
    wide_cx sum = widened(cx_add(cx_scale(weighted_sum(mean, 1, slow, stride), 2),
                                 cx_scale(weighted_sum(&a->basis.rule->ends[1], 1, fast, stride), short_by)));
    if (!a->is_refined)
        return cx_exp(cx_add(narrowed(sum), cx_scale(weighted_sum(mean, 1, fast, stride), 2)));
    for (int node = 0; node < GAUSS_NODES; node++)
        sum = wide_cx_add(sum, wide_cx_scale(widened(node_value(fast, stride, node)), gauss_weight(node)));
    return cx_exp(cx_of(sum.re.hi, reduced_angle(in_turns(sum.im))));
}

/* Sets the fundamental matrix at a point, with slopes by x, and the errors that it adds to its product with
   these amplitudes. Points may not go back. */
static void interval_matrix(adiabatic_interval *a, double tau, const cx *amplitudes, cx *matrix,
                            double *added)
{
    const int n = spec_of(a->model)->states, is_end = tau == a->end;
    const double way = is_end ? 2 : (tau - a->start) / a->half;
    node_weights of_value, of_integral;
    cx *flow = a->scratch, *basis = is_end ? a->ends[1] : a->scratch + n * n, exponential = cx_of(1, 0);
    double stepping = 0;
    if (!is_end)
        weights_at(a->basis.rule, way, &of_value, &of_integral);
    for (int e = 0; e < n * n && !is_end; e++)
        basis[e] = weighted_sum(&of_value, 1, a->basis.frame + e, n * n);
    for (int j = 0; j < n; j++)
        a->in_units[j] = cx_scale(amplitudes[j], 1 / a->basis.units[j]);
    if (a->clusters.has_blocks)
        stepping = block_flow_to(&a->blocks, way - 1, a->in_units, flow, a->exposure)
                       ? (a->blocks.accuracy + 8 * ROUNDOFF) * a->blocks.steps
                       : INFINITY;
    else
        set_identity(flow, n);
    memset(added, 0, sizeof(double) * n);
    for (int j = 0; j < n; j++) {
        const int first = a->clusters.first[j], end = a->clusters.end[j];
        double own = 0;
        exponential =
            j == first ? interval_exponential(a, j, is_end ? NULL : &of_integral, way) : exponential;
        exponential = a->shifts[j] != 0 ? cx_mul(exponential, cx_exp(cx_of(0, a->shifts[j]))) : exponential;
        for (int l = first; l < end; l++) {
            const double unit = a->basis.units[j] / a->basis.units[l];
            flow[j * n + l] = cx_mul(cx_scale(flow[j * n + l], unit), exponential);
            own += cx_size(cx_mul(flow[j * n + l], amplitudes[l]));
        }
        const double drift =
            (is_end ? a->drift[j] : a->inner_drift[j] + ROUNDOFF * way * cx_size(central_rate(a, j))) +
            (end - first > 1 ? stepping : 0);
        const double pooled = end - first > 1 ? a->exposure[j] * a->basis.units[j] * cx_size(exponential) : 0;
        for (int i = 0; i < n; i++)
            added[i] += a->errors[i * n + j] * own + cx_size(basis[i * n + j]) * drift * greater(own, pooled);
    }
    multiply(matrix, basis, flow, n, n, n);
}

#endif
