/* omega_0 and its integral to more than double precision, for phases of millions of radians. With left and
   right null vectors l and r of A omega^2 + B_-2 in doubles, the Rayleigh quotient
   omega^2 = -(l B_-2 r) / (l A r) is good to the square of their error. */
#ifndef FSNC_FREQUENCY_H
#define FSNC_FREQUENCY_H
#include "runtime/arithmetic/gauss_rule.h"
#include "runtime/arithmetic/linear.h"
#include "runtime/coefficients/expansion.h"
#include "runtime/series/lookup.h"
#if WITH_FUNCTIONS
#include "runtime/series/coefficient_noise.h"
#endif

typedef struct {
    arithmetic equations;
    wide *a, *b; /* A and B_-2 */
    cx *pencil, *right, *left;
    double splitting; /* of the last repeated eigenvalue, relative to its size */
} rayleigh;

static void rayleigh_init(rayleigh *r, const instance *model, arena *memory)
{
    int entries = spec_of(model)->dim * spec_of(model)->dim;
    arithmetic_init(&r->equations, model, &spec_of(model)->equations, 1, memory);
    r->a = TAKE_RAW(memory, wide, entries);
    r->b = TAKE_RAW(memory, wide, entries);
    r->pencil = TAKE_RAW(memory, cx, entries);
    r->right = TAKE_RAW(memory, cx, entries);
    r->left = TAKE_RAW(memory, cx, entries);
}

static void rayleigh_load(rayleigh *r, wide tau)
{
    const description *spec = spec_of(r->equations.model);
    int d = spec->dim;
    expand_at_point(&r->equations, tau);
    memset(r->a, 0, sizeof(wide) * d * d);
    memset(r->b, 0, sizeof(wide) * d * d);
    for (int i = 0, exponent = 0; i < spec->equations.results; i++) {
        const entry *e = &spec->entries[i];
        value c = r->equations.results[i];
        exponent = row_exponent(&r->equations, i, exponent);
        if (e->derivative == 2 || e->k_power == 2)
            (e->derivative ? r->a : r->b)[e->row * d + e->column] =
                wide_shift(wide_term(c, 0), c->exponent - exponent);
    }
    for (int row = 0; row < d; row++) {
        double largest = 0;
        for (int j = row * d; j < (row + 1) * d; j++)
            largest = greater(largest, fabs(r->a[j].hi));
        for (int j = row * d; j < (row + 1) * d; j++) {
            r->a[j] = wide_shift(r->a[j], -binary_exponent(largest));
            r->b[j] = wide_shift(r->b[j], -binary_exponent(largest));
        }
    }
}

/* (left vector `l`) * matrix * (right vector `v`) */
static wide_cx bilinear(const rayleigh *r, const wide *matrix, int multiplicity, int l, int v)
{
    int d = spec_of(r->equations.model)->dim;
    wide_cx sum = widened(cx_of(0, 0));
    for (int i = 0; i < d; i++) {
        wide_cx row = widened(cx_of(0, 0));
        for (int j = 0; j < d; j++)
            if (matrix[i * d + j].hi != 0)
                row = wide_cx_add(row,
                                  wide_cx_scale(widened(r->right[j * multiplicity + v]), matrix[i * d + j]));
        sum = wide_cx_add(sum, wide_cx_mul(widened(r->left[i * multiplicity + l]), row));
    }
    return sum;
}

#if WITH_COUPLING
/* Entries are scaled by the sizes of their two terms, so that what cancels is small whatever the units. */
static int find_null_vectors(rayleigh *r, int multiplicity, cx square)
{
    int d = spec_of(r->equations.model)->dim, free_rows[MAX_UNKNOWNS];
    matching units;
    for (int i = 0; i < d * d; i++)
        r->pencil[i] = cx_of(fabs(r->b[i].hi) + cx_size(square) * fabs(r->a[i].hi), 0);
    match_rows(&units, r->pencil, d);
    for (int side = 0; side < 2; side++) {
        cx *const vectors = side ? r->left : r->right;
        const int *const exponents = side ? units.of_rows : units.of_columns;
        for (int i = 0; i < d * d; i++)
            r->pencil[side ? i % d * d + i / d : i] =
                cx_scale(cx_addmul(cx_of(r->b[i].hi, 0), square, cx_of(r->a[i].hi, 0)),
                         matched_scale(units.of_rows[i / d] + units.of_columns[i % d]));
        if (!is_finite(null_space(r->pencil, d, multiplicity, vectors, free_rows)))
            return 0;
        for (int i = 0; i < d * multiplicity; i++)
            vectors[i] = cx_scale(vectors[i], matched_scale(exponents[i / multiplicity]));
    }
    return 1;
}
#endif

/* One step of Newton's method, from a guess that is good to rounding. NaN if it goes astray. */
static wide_cx refined_frequency(rayleigh *r, int m, wide tau, cx guess)
{
    wide_cx square = wide_cx_mul(widened(guess), widened(guess));
    cx mass = cx_of(0, 0), residual = mass;
    rayleigh_load(r, tau);
    r->left[0] = r->right[0] = cx_of(1, 0);
#if WITH_COUPLING
    if (spec_of(r->equations.model)->dim > 1 && !find_null_vectors(r, m, narrowed(square)))
        return widened(cx_of(NAN, NAN));
#endif
    r->splitting = 0;
    /* The pair with the largest product gives the step. Any others show whether they share its eigenvalue. */
    for (int pass = 0; pass < 1 + (m > 1); pass++)
        for (int i = 0; i < m * m; i++) {
            wide_cx product = bilinear(r, r->a, m, i / m, i % m);
            cx left_over =
                narrowed(wide_cx_add(bilinear(r, r->b, m, i / m, i % m), wide_cx_mul(square, product)));
            if (pass)
                r->splitting +=
                    cx_size(cx_div(cx_sub(left_over, cx_mul(cx_div(residual, mass), narrowed(product))),
                                   cx_mul(mass, narrowed(square))));
            if (!pass && cx_size(narrowed(product)) > cx_size(mass)) {
                mass = narrowed(product);
                residual = left_over;
            }
        }
    const cx step = cx_div(residual, cx_mul(mass, cx_scale(guess, -2)));
    return wide_cx_add(
        widened(guess),
        widened(cx_size(step) <= LARGEST_REFINEMENT * cx_size(guess) ? step : cx_of(NAN, NAN)));
}

/* Near a singular point the low part of tau can be a good share of the panel, so x must have it too. */
static wide_cx frequency_on_panel(rayleigh *r, const region *within, const panel *on, int index, wide tau)
{
    k_powers weights;
    place at = {on, tau.hi, ((tau.hi - on->centre) + tau.lo) / on->half};
    k_powers_set(&weights, spec_of(within->model), &on->pieces[index], 1, -1);
    cx guess = series_sum(&on->pieces[index], SERIES_RATE, -1, &weights, &at, 0);
    return refined_frequency(r, within->branches[index].multiplicity, tau, guess);
}

/* The integral of omega_0 within one panel. */
static wide_cx refined_phase(rayleigh *r, const region *within, const panel *on, int index, double from,
                             double to)
{
    wide half = wide_shift(exact_sum(to, -from), -1), middle = wide_add(wide_of(from), half);
    wide_cx sum = widened(cx_of(0, 0));
    for (int i = 0; i < GAUSS_NODES; i++) {
        wide tau = wide_add(middle, wide_mul(half, gauss_node(i)));
        wide_cx here = frequency_on_panel(r, within, on, index, tau);
        sum = wide_cx_add(sum, wide_cx_scale(here, gauss_weight(i)));
    }
    return wide_cx_scale(sum, half);
}

static term_run *exponent_run(const piece *p, int power, int part)
{
    for (term_run *r = p->runs; r < p->runs + p->first_run[SERIES_EXPONENT + 1]; r++)
        if (r->part == part && (power - r->first) % 2 == 0)
            return r;
    return NULL;
}

/* Moves omega_0 out of a new panel's polynomials and into double-double, if it is a constant there. */
static void examine_frequency(rayleigh *r, const region *within, const panel *on, int index)
{
    piece *p = &on->pieces[index];
    wide_cx probes[2];
    p->lead_change = widened(cx_scale(p->change[0], p->sigma));
#if WITH_FUNCTIONS
    if (!spec_of(within->model)->is_rational) {
        expand_at_point(&r->equations, wide_of(on->centre + ANY_POINT * on->half));
        p->splitting = relative_noise(&r->equations, OF_FREQUENCY, p->sigma, on->half);
    }
#endif
    if (!p->is_constant && within->branches[index].multiplicity == 1)
        return;
    for (int i = 0; i < 2; i++) {
        probes[i] = frequency_on_panel(r, within, on, index,
                                       wide_of(on->centre + (ANY_POINT + (i ? 0.6 : -1.2)) * on->half));
        p->splitting = greater(p->splitting, r->splitting);
    }
    cx gap = narrowed(wide_cx_add(probes[0], wide_cx_scale(probes[1], wide_of(-1))));
    p->is_constant &= cx_size(gap) <= EXACTLY_CONSTANT * cx_size(p->frequency);
    if (!p->is_constant)
        return;
    p->constant = probes[0];
    p->turns = in_turns(p->constant.im);
    p->lead_change = wide_cx_scale(p->constant, exact_sum(on->hi, -on->lo));
    for (int part = 0; part < 2; part++) {
        term_run *leading = exponent_run(p, -1, part);
        for (int j = 0; leading && j < (leading->flat ? 1 : (int)NODES); j++)
            LANE(leading->groups[j], 0) = 0;
    }
}

#endif
