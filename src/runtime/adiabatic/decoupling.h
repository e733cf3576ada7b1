/* Finds a change of basis y = W z that varies slowly and leaves the clusters uncoupled: z' = (L + S) z, with
   L and S block diagonal. It is the FSN recursion with the whole of M as the leading matrix, run on the
   nodes.

   First T, with M T = T L at each node, by Newton's method from the basis at the centre. In that basis the
   matrix is L + E, where E = -T^-1 T' is small. Then W = T (1 + X), where X has no diagonal blocks and solves
   the Riccati equation L X - X L + E (1 + X) - (1 + X) S = X'. Each round of defect correction gains the
   ratio of a slow rate to a gap, and the last correction is the error. */
#ifndef FSNC_DECOUPLING_H
#define FSNC_DECOUPLING_H
#include "runtime/adiabatic/block_units.h"
#include "runtime/adiabatic/closed_frames.h"

typedef struct {
    const collocation *rule;
    const arithmetic *at;
    const splitting *clusters;
    double k, accuracy;
    int is_wary;  /* it takes one more round, to see whether the changes still fall */
    double stall; /* if they do not, the factor on them: a resonance acts over the whole phase */

    /* Matrices of functions. `frame` is T, at first in the basis at the centre; in the end it is W. */
    vec_cx *matrix, *frame, *leading, *coupling, *mixing, *slow, *inverse_gaps, *residual;
    vec_cx *basis, *inverse, *work; /* for one group of nodes */
    double *changes;                /* of X, in the last round */
    double *lengths;                /* of the basis' columns, in the unknowns' own units */
    double *units;                  /* of those columns: see block_units.h */
    double *block_errors;           /* by entry of the blocks, in those units */
    double error;                   /* the changes' largest; infinite if either iteration failed */
} decoupling;

static void decoupling_init(decoupling *d, int n, arena *memory)
{
    vec_cx **const all[] = {&d->matrix, &d->frame,        &d->leading,  &d->coupling, &d->mixing,
                            &d->slow,   &d->inverse_gaps, &d->residual, &d->work};
    for (size_t i = 0; i < sizeof all / sizeof *all; i++)
        *all[i] = TAKE_RAW(memory, vec_cx, (size_t)NODE_GROUPS * n * n);
    d->basis = TAKE_RAW(memory, vec_cx, (size_t)n * n);
    d->inverse = TAKE_RAW(memory, vec_cx, (size_t)n * n);
    d->lengths = TAKE_RAW(memory, double, n);
    d->units = TAKE_RAW(memory, double, n);
    d->block_errors = TAKE_RAW(memory, double, (size_t)n *n);
    d->changes = TAKE_RAW(memory, double, (size_t)n *n);
}

INLINE int same_cluster(const decoupling *d, int i, int j)
{
    return d->clusters->first[i] == d->clusters->first[j];
}

/* E and -R of system.h, side by side in `matrix` and `residual`, for every group of nodes. */
INLINE void sample_rows(decoupling *d, const description *spec)
{
    const int n = spec->states, rows = spec->dim;
    memset(d->matrix, 0, sizeof(vec_cx) * NODE_GROUPS * n * n);
    memset(d->residual, 0, sizeof(vec_cx) * NODE_GROUPS * n * n);
    for (int i = 0, exponent = 0; i < spec->equations.results; i++) {
        const entry *e = &spec->entries[i];
        value v = d->at->results[i];
        exponent = row_exponent(d->at, i, exponent);
        const int slot = slot_of(spec, e);
        const vec weight =
            splat((slot < n ? -1 : 1) *
                  entry_weight(d->k, e->k_power, d->at->half, 2 - e->derivative, v->exponent - exponent));
        const vec *x = d->rule->nodes.of_group;
        vec sums[NODE_GROUPS] = {{{0}}};
        for (int t = v->length - 1; t >= 0; t--) {
            const vec c = splat(v->c[t]);
            sums[0] = vec_fma(sums[0], x[0], c), sums[1] = vec_fma(sums[1], x[1], c),
            sums[2] = vec_fma(sums[2], x[2], c);
            sums[3] = vec_fma(sums[3], x[3], c), sums[4] = vec_fma(sums[4], x[4], c);
        }
        vec_cx *to = slot < n ? d->residual + e->row * n + slot : d->matrix + e->row * rows + slot - n;
        for (int g = 0; g < NODE_GROUPS && v->length; g++, to += n * n) {
            vec *part = e->is_imaginary ? &to->im : &to->re;
            *part = vec_fma(sums[g], weight, *part);
        }
    }
}

/* M at the nodes, in the basis at the centre. `slow` has E^-1 at the centre, which spares the pivoting. */
INLINE void matrix_kernel_inline(decoupling *d)
{
    const description *spec = spec_of(d->at->model);
    const int n = spec->states, rows = spec->dim, size = n * n;
    const double *scales = d->clusters->scales;
    vec_cx *leading = d->work, *highest = d->work + size, *whole = d->work + 2 * size;
    sample_rows(d, spec);
    for (int i = 0; i < size; i++) {
        d->basis[i] = splat_cx(cx_scale(d->clusters->basis[i], scales[i / n]));
        d->inverse[i] = splat_cx(cx_scale(d->clusters->inverse[i], 1 / scales[i % n]));
    }
    for (int g = 0; g < NODE_GROUPS; g++) {
        lanes_multiply(leading, d->slow, d->matrix + g * size, rows, rows, rows);
        lanes_multiply(whole, d->slow, d->residual + g * size, rows, rows, n);
        lanes_divide(leading, rows, whole, n);
        lanes_multiply(highest, whole, d->basis, rows, n, n);
        for (int i = 0; i < rows * n; i++) {
            whole[i] = d->basis[spec->top_state[i / n] * n + i % n];
            whole[spec->top_state[i / n] * n + i % n] = highest[i];
        }
        lanes_multiply(d->matrix + g * size, d->inverse, whole, n, n, n);
    }
}
KERNEL(matrix_kernel, decoupling)

INLINE vec_cx mean_rate(const decoupling *d, int n, const vec_cx *a, int j)
{
    const int first = d->clusters->first[j], end = d->clusters->end[j];
    vec_cx sum = a[first * (n + 1)];
    for (int i = first + 1; i < end; i++)
        sum = vec_cx_add(sum, a[i * (n + 1)]);
    return end - first > 1 ? vec_cx_scale(sum, 1.0 / (end - first)) : sum;
}

/* Sets T^-1 M T, split into L and what is left of E, and the reciprocals of the gaps. Returns the largest X
   that would remove that rest, and leaves X in `mixing`. */
INLINE double transform_group(decoupling *d, int n, int g)
{
    const int size = n * n, at = g * size;
    vec_cx *rest = d->coupling + at, *means = d->work + size;
    vec total = splat(0);
    memcpy(d->work, d->frame + at, sizeof(vec_cx) * size);
    lanes_multiply(rest, d->matrix + at, d->work, n, n, n);
    lanes_divide(d->work, n, rest, n);
    for (int j = 0; j < n; j++)
        means[j] = mean_rate(d, n, rest, j);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            const int e = i * n + j;
            d->leading[at + e] = d->mixing[at + e] = splat_cx(cx_of(0, 0));
            if (same_cluster(d, i, j)) {
                d->leading[at + e] = rest[e];
                rest[e] = d->mixing[at + e];
                continue;
            }
            d->inverse_gaps[at + e] = i < j ? vec_cx_inverse(vec_cx_sub(means[j], means[i]))
                                            : vec_cx_scale(d->inverse_gaps[at + j * n + i], -1);
            d->mixing[at + e] = vec_cx_mul(rest[e], d->inverse_gaps[at + e]);
            total = vec_add(total, vec_cx_size(d->mixing[at + e]));
        }
    return largest_lane(total);
}

/* T += T X, less what keeps its diagonal blocks the identity. That makes T smooth from node to node. */
INLINE void improve_frame(decoupling *d, int n, int g)
{
    vec_cx *frame = d->frame + g * n * n, *change = d->work, *old = d->work + n * n;
    memcpy(old, frame, sizeof(vec_cx) * n * n);
    lanes_multiply(change, old, d->mixing + g * n * n, n, n, n);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            if (!same_cluster(d, i, j))
                frame[i * n + j] = vec_cx_add(
                    old[i * n + j],
                    vec_cx_sub(change[i * n + j], lanes_dot(old + i * n, change + j, n, d->clusters->first[j],
                                                            d->clusters->end[j])));
}

/* Each group of nodes starts from the nearest node of the group before it, outward from the centre. */
INLINE void frames_kernel_inline(decoupling *d)
{
    static const int groups[NODE_GROUPS] = {2, 1, 0, 3, 4}, from[NODE_GROUPS] = {-1, 8, 4, 11, 15};
    const description *spec = spec_of(d->at->model);
    const int n = spec->states, size = n * n,
              is_closed = (n == 2 || (n == 3 && spec->has_source)) && !d->clusters->has_blocks;
    if (is_closed && n == 2)
        guess_frames_of_two(d->frame, d->matrix, 2, 0, 1);
    else if (is_closed)
        guess_driven_frames(d->frame, d->matrix, d->clusters->basis + (spec->dim - 1) * n);
    d->error = 0;
    for (int i = 0; i < NODE_GROUPS && d->error == 0; i++) {
        for (int e = 0; e < size && !is_closed; e++)
            d->frame[groups[i] * size + e] =
                splat_cx(i ? node_value(d->frame + e, size, from[i]) : cx_of(e % (n + 1) == 0, 0));
        double before = INFINITY;
        for (int round = 0;; round++) {
            const double change = transform_group(d, n, groups[i]);
            if (change <= FRAME_ACCURACY * d->accuracy || change <= 8 * DBL_EPSILON ||
                (change < SETTLED_FRAME && change > 0.75 * before))
                break;
            if (!(change < n) || round == MOST_DECOUPLING_ROUNDS) {
                d->error = INFINITY;
                break;
            }
            improve_frame(d, n, groups[i]);
            before = change;
        }
    }
    /* A crossing may lie between the three samples. */
    for (int e = 0; e < size && d->error == 0; e++) {
        if (e / n >= e % n || same_cluster(d, e / n, e % n))
            continue;
        const vec_cx middle =
            splat_cx(cx_div(cx_of(1, 0), node_value(d->inverse_gaps + e, size, GAUSS_NODES / 2)));
        for (int g = 0; g < NODE_GROUPS; g++) {
            const vec_cx ratio = vec_cx_mul(middle, d->inverse_gaps[g * size + e]);
            if (!(largest_lane(vec_cx_size(ratio)) < 2 * GAP_CHANGE + 2 &&
                  largest_lane(vec_scale(ratio.re, -1)) < 0))
                d->error = INFINITY;
        }
    }
}
KERNEL(frames_kernel, decoupling)

/* Sets S, and the left side of the Riccati equation. */
INLINE void riccati_residual(decoupling *d, int n, int at)
{
    const vec_cx *x = d->mixing + at, *leading = d->leading + at;
    vec_cx *out = d->residual + at, *slow = d->slow + at;
    lanes_multiply(out, d->coupling + at, x, n, n, n);
    for (int e = 0; e < n * n; e++) {
        slow[e] = vec_cx_add(out[e], d->coupling[at + e]);
        d->work[e] = vec_cx_add(leading[e], slow[e]);
    }
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            if (!same_cluster(d, i, j))
                out[i * n + j] = vec_cx_add(
                    slow[i * n + j],
                    vec_cx_sub(
                        lanes_dot(leading + i * n, x + j, n, d->clusters->first[i], d->clusters->end[i]),
                        lanes_dot(x + i * n, d->work + j, n, d->clusters->first[j], d->clusters->end[j])));
}

/* One round of defect correction. Returns the largest change, by the balanced units or by the unknowns' own.
 */
INLINE double correct_mixing(decoupling *d, int n, int is_first)
{
    const int size = n * n;
    double largest = d->error = 0;
    for (int e = 0; e < size; e++) {
        d->changes[e] = 0;
        if (same_cluster(d, e / n, e % n))
            continue;
        if (!is_first)
            subtract_slope(d->rule, d->residual + e, d->mixing + e, size);
        vec sizes = splat(0);
        for (int i = e; i < NODE_GROUPS * size; i += size) {
            const vec_cx change = vec_cx_mul(d->residual[i], d->inverse_gaps[i]);
            d->mixing[i] = vec_cx_add(d->mixing[i], change);
            sizes = vec_add(sizes, vec_cx_size(change));
        }
        d->changes[e] = largest_lane(sizes);
        d->error = greater(d->error, d->changes[e]) + 0 * d->error;
        largest = greater(largest, d->changes[e] * greater(1, d->lengths[e / n] / d->lengths[e % n]));
    }
    return largest;
}

INLINE void riccati_kernel_inline(decoupling *d)
{
    const int n = spec_of(d->at->model)->states, size = n * n, all = NODE_GROUPS * size;
    memset(d->residual, 0, sizeof(vec_cx) * all);
    memset(d->mixing, 0, sizeof(vec_cx) * all);
    for (int e = 0; e < size; e++)
        if (!same_cluster(d, e / n, e % n))
            subtract_slope(d->rule, d->residual + e, d->frame + e, size);
    for (int at = 0; at < all; at += size) {
        memcpy(d->work, d->frame + at, sizeof(vec_cx) * size);
        lanes_divide(d->work, n, d->residual + at, n);
        for (int e = at; e < at + size; e++)
            d->residual[e] = d->coupling[e] = vec_cx_add(d->coupling[e], d->residual[e]);
    }
    double least = INFINITY;
    for (int round = 0, misses = 0, spare = d->is_wary;
         round < MOST_DECOUPLING_ROUNDS && misses < 2 &&
         (!(least <= d->accuracy) || (least > RESONANT_NOISE && spare--));
         round++) {
        const double change = correct_mixing(d, n, !round);
        d->stall = d->is_wary && change > greater(least / 2, RESONANT_NOISE) ? RESONANT_PHASE : 1;
        misses = change < 0.8 * least ? 0 : misses + 1;
        least = lesser(change, least);
        for (int at = 0; at < all; at += size)
            riccati_residual(d, n, at);
    }
    for (int at = 0; at < all; at += size) {
        for (int i = 0; i < n; i++)
            d->mixing[at + i * (n + 1)] = splat_cx(cx_of(1, 0));
        lanes_multiply(d->work, d->frame + at, d->mixing + at, n, n, n);
        lanes_multiply(d->frame + at, d->basis, d->work, n, n, n);
    }
}
KERNEL(riccati_kernel, decoupling)

/* The first stage. Returns zero if it fails. Leaves E^-1 at the centre in `inverse`. */
static int find_frames(decoupling *d, splitting *s, cx *inverse)
{
    const int rows = spec_of(d->at->model)->dim;
    gather_rows(&s->system, d->at, d->k, 0, 0);
    set_identity(inverse, rows);
    if (!divide_left(s->system.leading, rows, inverse, rows))
        return 0;
    for (int i = 0; i < rows * rows; i++)
        d->slow[i] = splat_cx(inverse[i]);
    for (int j = 0; j < s->count; j++) {
        d->lengths[j] = TINY;
        for (int i = 0; i < s->count; i++)
            d->lengths[j] += cx_size(s->basis[i * s->count + j]) * s->scales[i] *
                             (i >= rows ? 1 / s->fastest : i < unknown_count(spec_of(d->at->model)));
    }
    d->clusters = s;
    matrix_kernel(d);
    frames_kernel(d);
    if (d->error == 0)
        find_block_units(s, d->leading, d->changes, d->units);
    return d->error == 0;
}

#endif
