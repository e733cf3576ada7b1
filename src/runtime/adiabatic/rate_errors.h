/* The rounding errors of the rates. An error of 1e-16 in M shifts a phase of 1e8 radians by 1e-8, and a stiff
   term leaves as much in the slow rates that it cancels from. Between two clusters, as in a source, an error
   turns the basis instead. Where that is too much, M T - T L is found in double-double at each node and added
   to the coupling E, which makes L + E right to the square of rounding. */
#ifndef FSNC_RATE_ERRORS_H
#define FSNC_RATE_ERRORS_H
#include "runtime/adiabatic/decoupling.h"

/* By column of the basis: the error of its rate; and in `leaks`, how much of each other column it may have
   taken up. `inverse` is E^-1 at the centre, and `sizes` is scratch for two numbers an equation. */
static void estimate_rate_noise(const decoupling *d, const cx *inverse, double *sizes, double *noise,
                                double *leaks)
{
    const description *spec = spec_of(d->at->model);
    const splitting *s = d->clusters;
    const int n = spec->states, rows = spec->dim;
    memset(noise, 0, sizeof(double) * n);
    for (int j = 0; j < n; j++) {
        memset(sizes, 0, sizeof(double) * 2 * rows);
        const double rate = cx_size(node_value(d->leading + j * (n + 1), n * n, GAUSS_NODES / 2));
        for (int i = 0, exponent = 0; i < spec->equations.results; i++) {
            const entry *e = &spec->entries[i];
            value v = d->at->results[i];
            const int slot = slot_of(spec, e), state = slot < n ? slot : spec->top_state[slot - n];
            exponent = row_exponent(d->at, i, exponent);
            sizes[e->row] +=
                (ROUNDOFF * v->size + v->rounding / 4 + v->truncation) * (slot < n ? 1 : rate) *
                cx_size(s->basis[state * n + j]) * s->scales[state] *
                fabs(entry_weight(d->k, e->k_power, d->at->half, 2 - e->derivative, v->exponent - exponent));
        }
        for (int i = 0; i < rows * rows; i++)
            sizes[rows + i / rows] += cx_size(inverse[i]) * sizes[i % rows];
        for (int l = 0, e = j; l < n; l++, e += n) {
            double error = l == j ? ROUNDOFF * rate : 0;
            for (int i = 0; i < rows; i++)
                error += cx_size(s->inverse[l * n + spec->top_state[i]]) / s->scales[spec->top_state[i]] *
                         sizes[rows + i];
            const int is_own = same_cluster(d, l, j);
            d->block_errors[e] = is_own ? error * d->units[j] / d->units[l] : 0;
            noise[s->first[j]] += d->block_errors[e] / (s->end[j] - s->first[j]);
            leaks[e] = is_own ? 0 : error * cx_size(node_value(d->inverse_gaps + e, n * n, GAUSS_NODES / 2));
        }
    }
    for (int j = 0; j < n; j++)
        noise[j] = noise[s->first[j]];
}

typedef struct {
    arithmetic equations;
    first_order system;
    wide_cx *frame, *moved; /* T and T L */
    wide_cx *rows;
    cx *left_over, *rounded;
} rate_refiner;

static void rate_refiner_init(rate_refiner *r, const instance *model, arena *memory)
{
    const description *spec = spec_of(model);
    const size_t size = (size_t)spec->states * spec->states;
    arithmetic_init(&r->equations, model, &spec->equations, 1, memory);
    first_order_init(&r->system, spec, memory);
    r->frame = TAKE_RAW(memory, wide_cx, size);
    r->moved = TAKE_RAW(memory, wide_cx, size);
    r->rows = TAKE_RAW(memory, wide_cx, size);
    r->left_over = TAKE_RAW(memory, cx, size);
    r->rounded = TAKE_RAW(memory, cx, size);
}

static void precise_frame(rate_refiner *r, const decoupling *d, int n, int node)
{
    const splitting *s = d->clusters;
    for (int e = 0; e < n * n; e++) {
        wide_cx sum = widened(cx_of(0, 0));
        for (int l = 0; l < n; l++)
            sum = wide_cx_add(sum, wide_cx_mul(widened(node_value(d->basis + e / n * n + l, 0, 0)),
                                               widened(node_value(d->frame + l * n + e % n, n * n, node))));
        r->rounded[e] = narrowed(r->frame[e] = sum);
    }
    for (int e = 0; e < n * n; e++) {
        r->moved[e] = widened(cx_of(0, 0));
        for (int l = s->first[e % n]; l < s->end[e % n]; l++)
            r->moved[e] = wide_cx_add(
                r->moved[e], wide_cx_mul(r->frame[e / n * n + l],
                                         widened(node_value(d->leading + l * n + e % n, n * n, node))));
    }
}

/* The equations, with T for the state and T L for its derivative. Returns the worst relative error of an
 * entry. */
static double precise_rows(rate_refiner *r, const decoupling *d, int n)
{
    const description *spec = spec_of(d->at->model);
    double worst = 0;
    memset(r->rows, 0, sizeof(wide_cx) * spec->dim * n);
    for (int i = 0, exponent = 0; i < spec->equations.results; i++) {
        const entry *e = &spec->entries[i];
        value v = r->equations.results[i], whole = d->at->results[i];
        const int slot = slot_of(spec, e);
        exponent = row_exponent(&r->equations, i, exponent);
        const wide c = wide_mul(wide_term(v, 0), precise_weight(d->k, e->k_power, d->at->half,
                                                                2 - e->derivative, v->exponent - exponent));
        const wide_cx *from = slot < n ? r->frame + slot * n : r->moved + spec->top_state[slot - n] * n;
        for (int j = 0; j < n && v->length; j++)
            r->rows[e->row * n + j] = wide_cx_add(
                r->rows[e->row * n + j],
                wide_cx_scale(e->is_imaginary ? wide_cx_of(wide_neg(from[j].im), from[j].re) : from[j], c));
        worst = greater(worst, times_two_to(v->rounding, v->exponent - whole->exponent) /
                                   (ROUNDOFF * whole->size + whole->rounding / 4 + DBL_MIN));
    }
    return worst;
}

/* Returns the share of the noise that is left: that of a background, say. Infinite on a failure. */
static double refine_rates(rate_refiner *r, decoupling *d)
{
    const description *spec = spec_of(d->at->model);
    const int n = spec->states, rows = spec->dim;
    double share = REFINED_PHASE_ERROR / ROUNDOFF * REFINED_PHASE_ERROR / ROUNDOFF;
    r->system.unit = d->at->half;
    set_wavenumber(&r->equations, d->k);
    for (int node = 0; node < GAUSS_NODES; node++) {
        expand_at_point(&r->equations,
                        wide_add(d->at->centre, wide_mul(gauss_node(node), wide_of(d->at->half))));
        precise_frame(r, d, n, node);
        share = greater(share, precise_rows(r, d, n));
        gather_rows(&r->system, &r->equations, d->k, 0, 0);
        for (int i = 0; i < rows * n; i++)
            r->system.rest[i] = cx_scale(narrowed(r->rows[i]), -1);
        if (!divide_left(r->system.leading, rows, r->system.rest, n))
            return INFINITY;
        for (int i = 0; i < rows * n; i++) {
            const int top = spec->top_state[i / n] * n + i % n;
            r->left_over[i] = narrowed(wide_cx_add(r->frame[top], wide_cx_scale(r->moved[i], wide_of(-1))));
            r->left_over[top] = r->system.rest[i];
        }
        if (!divide_left(r->rounded, n, r->left_over, n))
            return INFINITY;
        for (int e = 0; e < n * n; e++)
            set_node_value(d->coupling + e, n * n, node, r->left_over[e]);
    }
    return share;
}

#endif
