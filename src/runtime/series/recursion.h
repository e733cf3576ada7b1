/* The FSN recursion and its two reductions, on jets. docs/method.md has the formulas.

   It works in the panel's variable x and in K = k sigma. Where the terms alternate between real and
   imaginary it takes K = i k sigma, which makes them all real. */
#ifndef FSNC_RECURSION_H
#define FSNC_RECURSION_H
#include "runtime/series/eigenjets.h"
#include "runtime/series/tables.h"

typedef struct {
    continuation spaces;
    eigenjets equation;
    /* By order: the prefactor of f, that of f', and the rate of the reduced state. */
    jets *p, *u, *rate;
    jets rest, solution;
    const branch *current;
    int is_real;
    double half, sigma;
    double excess; /* of the jets that were sampled: their last terms over the tolerance */
} recursion_state;

/* Solves (B - eigenvalue) p + basis * rate = -rest, with p zero where it is normalised. */
static void solve_order(recursion_state *r, jets *p, jets *rate, jet_mode keep)
{
    eigenjets *e = &r->equation;
    const cluster *c = &r->spaces.clusters[r->current->source];
    int d = r->rest.rows, m = c->multiplicity, width = r->rest.columns;
    jets_zero(&r->solution, d + m, width);
    jets_add(&r->solution, 0, 0, &r->rest, 0, -1, keep.count);
    jets_divide(&e->divisor, &e->inverse, &r->solution, keep);
    for (int i = 0; i < m * width && c->normal_rows; i++)
        r->solution.lengths[c->normal_rows[i / width] * width + i % width] = 0;
    p->rows = d;
    jets_take_rows(p, &r->solution, 0, keep.count);
    rate->rows = m;
    jets_take_rows(rate, &r->solution, d, keep.count);
}

static void add_times_frequency(jets *out, const eigenjets *e, const jets *a, jet_mode keep)
{
    for (int i = 0; i < a->rows * a->columns; i++)
        jet_addmul(out, i, &e->frequency, 0, a, i, 1, keep);
}

/* rest += C u + B_-1 p1 + B_0 p0; u and p0 may be NULL. */
static void add_lower_terms(recursion_state *r, const jets *u, const jets *p1, const jets *p0, jet_mode keep)
{
    const jets *matrices = r->equation.matrices;
    if (u)
        jets_addmul(&r->rest, &matrices[MATRIX_C], u, r->half, keep);
    jets_addmul(&r->rest, &matrices[MATRIX_B1], p1, r->half * (r->half / r->sigma), keep);
    if (p0)
        jets_addmul(&r->rest, &matrices[MATRIX_B0], p0, r->half * r->half, keep);
}

/* f = p z exp(K integral of L) and f' = K u z exp(...), where z' = (sum of rate[n] K^(1 - n)) z. */
static void recur_oscillating(recursion_state *r, int depth)
{
    eigenjets *e = &r->equation;
    int d = e->basis.rows, m = e->basis.columns;
    jet_mode keep = {e->length - 1, r->is_real};
    cx half_inverse = cx_div(cx_of(0.5, 0), jet_term(&e->frequency, 0, 0));
    r->p[0].rows = d;
    jets_take_rows(&r->p[0], &e->basis, 0, keep.count);
    jets_zero(&r->u[0], d, m);
    add_times_frequency(&r->u[0], e, &r->p[0], keep);
    for (int s = 1; s <= depth; s++) {
        jets *v = &r->u[s];
        keep.count--;
        jets_zero(v, d, m);
        jets_zero(&r->rest, d, m);
        jets_add(v, 0, 0, &r->p[s - 1], 1, 1, keep.count);
        jets_add(&r->rest, 0, 0, &r->u[s - 1], 1, 1, keep.count);
        const double first_size = d == 1 ? jet_size(&r->rest, 0) : 0;
        for (int n = 1; n < s; n++) {
            jets_addmul(v, &r->p[s - n], &r->rate[n], 1, keep);
            jets_addmul(&r->rest, &r->u[s - n], &r->rate[n], 1, keep);
        }
        add_times_frequency(&r->rest, e, v, keep);
        add_lower_terms(r, &r->u[s - 1], &r->p[s - 1], s > 1 ? &r->p[s - 2] : NULL, keep);
        /* Where a scalar series ends, each later order would differentiate and amplify what rounding left. */
        if (jet_size(&r->rest, 0) < CANCELLED_JET * first_size)
            r->rest.lengths[0] = 0;
        solve_order(r, &r->p[s], &r->rate[s], keep);
        for (int i = 0; i < m * m; i++) /* that gave 2 L rate */
            for (int t = 0;
                 t <
                 (e->frequency.lengths[0] > 1 && r->rate[s].lengths[i] ? keep.count : r->rate[s].lengths[i]);
                 t++) {
                cx known = jet_product_term(&e->frequency, 0, &r->rate[s], i, t, 1, r->is_real);
                set_jet_term(&r->rate[s], i, t,
                             cx_mul(cx_sub(jet_term(&r->rate[s], i, t), cx_scale(known, 2)), half_inverse));
            }
        add_times_frequency(v, e, &r->p[s], keep);
        jets_addmul(v, &r->p[0], &r->rate[s], 1, keep);
    }
}

/* out += the terms of order s in a' + a Z that do not hold rate[s], where Z = [0 I; rate]. */
static void add_slow_derivative(recursion_state *r, jets *out, const jets *a, int s, jet_mode keep)
{
    int d = a[s].rows, width = a[s].columns, m = width / 2;
    jets_add(out, 0, 0, &a[s], 1, 1, keep.count);
    for (int i = 0; i < d; i++)
        for (int l = 0; l < m; l++) {
            jet_add(out, i * width + m + l, &a[s], i * width + l, 0, 1, keep.count);
            for (int n = 0; n < s; n++)
                for (int j = 0; j < width; j++)
                    jet_addmul(out, i * width + j, &a[s - n], i * width + m + l, &r->rate[n], l * width + j,
                               1, keep);
        }
}

/* f = p z and f' = u z for z = (w, w'), where w'' = (sum of rate[n] K^-n) z. Returns zero if w'' grows with
 * K. */
static int recur_slow(recursion_state *r, int depth)
{
    eigenjets *e = &r->equation;
    int d = e->basis.rows, m = e->basis.columns;
    jet_mode keep = {e->length, r->is_real};
    jets_zero(&r->p[0], d, 2 * m);
    jets_add(&r->p[0], 0, 0, &e->basis, 0, 1, keep.count);
    jets_zero(&r->rest, d, 2 * m);
    add_lower_terms(r, NULL, &r->p[0], NULL, keep);
    solve_order(r, &r->p[1], &r->rate[0], keep);
    double driven = 0, coupling = 0;
    for (int i = 0; i < 2 * m * m; i++)
        driven += cx_size(jet_term(&r->rate[0], i, 0));
    for (int i = 0; i < d * d; i++)
        coupling += cx_size(jet_term(&e->matrices[MATRIX_B1], i, 0)) * r->half * (r->half / r->sigma);
    for (int s = 0; s <= depth; s++) {
        keep.count = e->length - s - 1;
        jets_zero(&r->u[s], d, 2 * m);
        add_slow_derivative(r, &r->u[s], r->p, s, keep);
        keep.count--;
        jets_zero(&r->rest, d, 2 * m);
        add_slow_derivative(r, &r->rest, r->u, s, keep);
        add_lower_terms(r, &r->u[s], &r->p[s + 1], &r->p[s], keep);
        solve_order(r, &r->p[s + 2], &r->rate[s], keep);
    }
    return driven <= NULL_SPACE_TOLERANCE / 10 * coupling;
}

#endif
