/* The second route to the tables: runs the recursion once on each panel, on jets about its centre that are
   long enough to reach its ends, and sums them at the nodes. */
#ifndef FSNC_RECURSION_ROUTE_H
#define FSNC_RECURSION_ROUTE_H
#include "runtime/eigen/clusters.h"
#include "runtime/eigen/normalisation.h"
#include "runtime/series/branches.h"
#include "runtime/series/eigenpair_noise.h"
#include "runtime/series/recursion.h"
#include "runtime/series/sampler.h"

/* z / i^power, if K is imaginary. */
static cx twisted(const branch *b, cx z, int power)
{
    for (int turn = b->terms == TERMS_ALTERNATE ? power & 3 : 0; turn > 0; turn--)
        z = cx_of(z.im, -z.re);
    return z;
}

/* Adds weight * (entry i of m), the coefficient of K^-power, to the samples of that of (k sigma)^-power.
   `floor_size` is the size below which its last terms do not matter. */
static void record(recursion_state *r, sample *out, int series, int power, const jets *m, int i, cx weight,
                   double floor_size)
{
    const description *spec = spec_of(r->spaces.model);
    const int length = m->lengths[i];
    double size = floor_size, last = 0;
    weight = twisted(r->current, weight, power);
    for (int part = 0; part < 2 - r->is_real && length; part++) {
        const double *c = jet_part(m, i, part);
        cx factor = part ? cx_mul(weight, cx_of(0, 1)) : weight;
        size += absolute_sum(c, length);
        last += length > PANEL_TERMS - 2 ? absolute_sum(c + length - 2, 2) : 0;
        for (int to = 0; to < 2; to++) {
            nodes_job job = {c, length, r->spaces.transform->nodes, to ? factor.im : factor.re, NULL};
            if (job.weight == 0)
                continue;
            job.sums = sample_values(out, function_index(spec, series, power, to));
            nodes_kernel(&job);
        }
    }
    if (!(last <= r->excess * term_tolerance(spec, power) * size))
        r->excess = last / (term_tolerance(spec, power) * size);
}

/* The columns that multiply w' multiply dw/dx in the recursion. */
static double column_unit(const recursion_state *r, int column)
{
    return column < r->current->multiplicity ? 1 : r->half;
}

static void raise_scale(const recursion_state *r, sample *out, int row, double size)
{
    for (int column = 0; column < r->current->width; column++) {
        double *scale = &out->scales[value_series(r->current, row, column)];
        *scale = greater(*scale, size * column_unit(r, column));
    }
}

/* `i` counts the entries of the outputs. */
static void record_output_entry(recursion_state *r, sample *out, int i, double basis_size)
{
    const description *spec = spec_of(r->spaces.model);
    const branch *b = r->current;
    const entry *e = &spec->entries[spec->equations.results + i];
    value c = r->spaces.outputs.results[i];
    int lift = e->k_power + (e->derivative && !b->is_zero);
    cx weight = twisted(
        b, cx_of(entry_weight(r->sigma, -e->k_power, r->half, -e->derivative, c->exponent), 0), e->k_power);
    double size =
        basis_size * c->size * (e->derivative ? 1 + cx_size(jet_term(&r->equation.frequency, 0, 0)) : 1);
    raise_scale(r, out, e->row, size * cx_size(weight));
    jets_zero(&r->rest, 1, 1);
    for (int t = 0; t < c->length; t++)
        set_jet_term(&r->rest, 0, t, cx_of(c->c[t], 0));
    for (int s = 0; s - lift <= spec->depth - spec->lift && s <= spec->depth; s++)
        for (int column = 0; column < b->width; column++) {
            jet_mode keep = {r->equation.length - 2 - s, r->is_real};
            jets_zero(&r->solution, 1, 1);
            jet_addmul(&r->solution, 0, &r->rest, 0, e->derivative ? &r->u[s] : &r->p[s],
                       e->column * b->width + column, 1, keep);
            record(r, out, value_series(b, e->row, column), s - lift, &r->solution, 0,
                   cx_scale(weight, column_unit(r, column)), size * NEGLIGIBLE_JET);
        }
}

static void record_branch(recursion_state *r, sample *out)
{
    const description *spec = spec_of(r->spaces.model);
    const branch *b = r->current;
    int width = b->width;
    double basis_size = 0;
    for (int i = 0; i < spec->dim * width; i++)
        basis_size = greater(basis_size, cx_size(jet_term(&r->p[0], i, 0)));
    for (int row = 0; row < spec->dim; row++)
        raise_scale(r, out, row, basis_size);
    record(r, out, SERIES_RATE, -1, &r->equation.frequency, 0, cx_of(1 / r->half, 0), 0);
    out->scales[SERIES_RATE] = 1 / r->half;
    for (int s = 0; s <= spec->depth; s++) {
        for (int i = 0; i < spec->dim * width; i++)
            record(r, out, value_series(b, 0, i), s, &r->p[s], i, cx_of(column_unit(r, i % width), 0),
                   basis_size * NEGLIGIBLE_JET);
        for (int i = 0; i < b->multiplicity * width && (s || b->is_zero); i++) {
            int series = is_reduced(b) ? reduced_series(spec, b, 0, i) : (int)SERIES_RATE;
            double unit = b->is_zero && i % width < b->multiplicity ? 1 / (r->half * r->half) : 1 / r->half;
            record(r, out, series, s - !b->is_zero, &r->rate[s], i, cx_of(unit, 0), NEGLIGIBLE_JET);
            out->scales[series] = unit;
        }
    }
    for (int i = 0; i < spec->outputs.results; i++)
        record_output_entry(r, out, i, basis_size);
}

static const eigen_panel *eigen_panel_at(const continuation *spaces, double tau)
{
    const eigen_panel *p = spaces->panels;
    while (p + 1 < spaces->panels + spaces->panel_count && (tau < p->span.lo || tau > p->span.hi))
        p++;
    return p;
}

/* The distance from a frequency to the nearest other one, or to zero. The terms, and their rounding
   errors, grow as its inverse powers. */
static double least_gap(const continuation *spaces, int index, double tau)
{
    const eigen_panel *p = eigen_panel_at(spaces, tau);
    double x = (tau - p->span.centre) / p->span.half;
    cx own = complex_at(p->functions + spaces->clusters[index].first_function, x);
    double least = cx_size(own);
    for (int i = 0; i < spaces->cluster_count; i++) {
        cx other = complex_at(p->functions + spaces->clusters[i].first_function, x);
        if (i != index)
            least = lesser(least, lesser(cx_size(cx_sub(own, other)), cx_size(cx_add(own, other))));
    }
    return least;
}

static int sample_branch(recursion_state *r, sampler *s, int index, const eigen_panel *p)
{
    const branch *b = r->current = &s->built->branches[index];
    const cluster *c = &r->spaces.clusters[b->source];
    double x = (s->where.centre - p->span.centre) / p->span.half;
    int alternates = b->terms == TERMS_ALTERNATE;
    r->is_real = b->terms != TERMS_COMPLEX;
    r->sigma = s->samples[index].sigma;
    r->equation.scale = (alternates ? -1 : 1) * (r->half / r->sigma) * (r->half / r->sigma);
    cx nearby = cx_mul(complex_at(p->functions + c->first_function, x),
                       alternates ? cx_of(b->sign, 0) : cx_of(0, b->sign));
    if (!expand_eigenspace(&r->equation, c, p, x, nearby, r->is_real))
        return 0;
    s->samples[index].basis_noise = eigenpair_noise(&r->equation, b->is_zero, &s->samples[index].phase_noise);
    if (!b->is_zero)
        recur_oscillating(r, spec_of(s->model)->depth);
    else if (!recur_slow(r, spec_of(s->model)->depth))
        return 0;
    record_branch(r, &s->samples[index]);
    return 1;
}

static double fill_by_recursion(sampler *s, int direction)
{
    recursion_state *r = (recursion_state *)s->state;
    const region *built = s->built;
    const double centre = s->where.centre;
    (void)direction;
    r->half = s->where.half;
    /* What the continuation had to resolve must not be passed over here. */
    for (const eigen_panel *p = r->spaces.panels; p < r->spaces.panels + r->spaces.panel_count; p++)
        if (fabs(p->span.centre - centre) < 0.999 * (p->span.half + r->half) && r->half > 3 * p->span.half)
            return INFINITY;
    for (int b = 0; b < built->branch_count; b++) {
        s->samples[b].sigma = least_gap(&r->spaces, built->branches[b].source, centre);
        memset(s->samples[b].scales, 0, built->branches[b].series_count * sizeof(double));
    }
    choose_sigmas(s);
    for (int i = 0; i < 2; i++) {
        arithmetic *at = i ? &r->spaces.outputs : &r->spaces.equations;
        double truncation = expand_fully(at, centre, r->half, r->equation.length, 1 / s->samples->sigma,
                                         s->where.floor_share);
        if (!(truncation <= DBL_EPSILON))
            return series_excess(truncation / DBL_EPSILON, r->equation.length);
    }
    r->excess = load_matrices(&r->equation) ? 0 : INFINITY;
    for (int b = 0; b < built->branch_count && r->excess <= 1; b++)
        if (!sample_branch(r, s, b, eigen_panel_at(&r->spaces, centre)))
            return INFINITY;
    return series_excess(r->excess, PANEL_TERMS);
}

static double radius_of_recursion(void *state, double tau, double scale)
{
    return singular_distance(&((recursion_state *)state)->spaces, tau, scale) * JET_SHARE;
}

static jets *jets_array(int count, int rows, int columns, int room, arena *memory)
{
    jets *array = TAKE(memory, jets, count);
    for (int i = 0; i < count && array; i++)
        jets_init(&array[i], rows, columns, room, memory);
    return array;
}

static void recursion_init(recursion_state *r, sampler *s)
{
    int d = spec_of(s->model)->dim, most = 1, width = 1;
    for (int b = 0; b < s->built->branch_count; b++) {
        most = int_max(most, s->built->branches[b].multiplicity);
        width = int_max(width, s->built->branches[b].width);
    }
    eigenjets_init(&r->equation, &r->spaces, most);
    int length = r->equation.length, orders = spec_of(s->model)->depth + 3;
    r->p = jets_array(orders, d, width, length, &s->memory);
    r->u = jets_array(orders, d, width, length, &s->memory);
    r->rate = jets_array(orders, most, width, length, &s->memory);
    jets_init(&r->rest, d, width, length, &s->memory);
    jets_init(&r->solution, d + most, width, length, &s->memory);
}

static branch branch_of_cluster(const cluster *c, int index)
{
    branch b;
    memset(&b, 0, sizeof b);
    b.eigenvalue = c->eigenvalue;
    b.multiplicity = c->multiplicity;
    b.is_zero = c->is_zero;
    b.source = index;
    b.pivot = c->pivot;
    b.has_complex_normal = !c->normal_rows;
    b.is_misnormalised = c->is_misnormalised;
    b.vanishing_point = c->vanishing_point;
    return b;
}

static int plan_recursion(sampler *s)
{
    const description *spec = spec_of(s->model);
    recursion_state *r = TAKE(&s->memory, recursion_state, 1);
    branch *found = TAKE(&s->memory, branch, spec->dim);
    if (!r)
        return OUT_OF_MEMORY;
    continuation_init(&r->spaces, s->model, s->built->reference, &s->transform, jet_length(spec), &s->memory);
    if (s->memory.failed)
        return OUT_OF_MEMORY;
    int status = find_clusters(&r->spaces);
    if (!status)
        status = continue_eigenspaces(&r->spaces, s->built->limits);
    memcpy(s->built->beyond, r->spaces.beyond, sizeof r->spaces.beyond);
    for (int i = 0; i < r->spaces.cluster_count && !status; i++) {
        status = choose_normalisation(&r->spaces, &r->spaces.clusters[i]);
        found[i] = branch_of_cluster(&r->spaces.clusters[i], i);
    }
    s->fault_point = r->spaces.fault_point;
    if (!status)
        status = arrange_branches(s->built, found, r->spaces.cluster_count, &s->built->memory);
    if (status)
        return status;
    recursion_init(r, s);
    memcpy(s->reach, r->spaces.reach, sizeof s->reach);
    s->programs[0] = spec->is_rational ? NULL : &r->spaces.equations;
    s->programs[1] = spec->is_rational ? NULL : &r->spaces.outputs;
    s->outputs = &r->spaces.outputs;
    s->state = r;
    s->radius = radius_of_recursion;
    s->fill = fill_by_recursion;
    return s->memory.failed ? OUT_OF_MEMORY : SUCCESS;
}

#endif
