/* The second route: runs the FSN recursion itself, on Taylor series at each node.

   It works in the panel's variable x and in K = k sigma. Where the terms alternate between real and
   imaginary it takes K = i k sigma, which makes them all real. */
#ifndef FSNC_RECURSION_H
#define FSNC_RECURSION_H
#include "branches.h"
#include "clusters.h"
#include "eigenjets.h"
#include "gauge.h"

typedef struct {
    survey map;
    eigenjets equation;
    /* By order: the prefactor of f, that of f', and the rate of the reduced state. */
    jets *p, *u, *rate;
    jets rest, solution;
    const branch *current;
    int real;
    double half, sigma;
} recursion_state;

/* Solves (B - eigenvalue) p + basis * rate = -rest, with p zero where it is normalised. */
static void solve_order(recursion_state *r, jets *p, jets *rate, truncation keep)
{
    eigenjets *e = &r->equation;
    const cluster *c = &r->map.clusters[r->current->source];
    int d = r->rest.rows, m = c->multiplicity, width = r->rest.columns;
    jets_zero(&r->solution, d + m, width);
    jets_add(&r->solution, 0, 0, &r->rest, 0, -1, keep.count);
    jets_divide(&e->bordered, e->inverse, &r->solution, keep);
    for (int i = 0; i < m * width && c->gauge_rows; i++)
        r->solution.lengths[c->gauge_rows[i / width] * width + i % width] = 0;
    p->rows = d;
    jets_take_rows(p, &r->solution, 0, keep.count);
    rate->rows = m;
    jets_take_rows(rate, &r->solution, d, keep.count);
}

static void add_times_frequency(jets *out, const eigenjets *e, const jets *a, truncation keep)
{
    for (int i = 0; i < a->rows * a->columns; i++)
        jet_addmul(out, i, &e->frequency, 0, a, i, 1, keep);
}

/* rest += C u + B_-1 p1 + B_0 p0; u and p0 may be NULL. */
static void add_lower_terms(recursion_state *r, const jets *u, const jets *p1, const jets *p0,
                            truncation keep)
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
    truncation keep = {depth + 1, r->real};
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
        for (int n = 1; n < s; n++) {
            jets_addmul(v, &r->p[s - n], &r->rate[n], 1, keep);
            jets_addmul(&r->rest, &r->u[s - n], &r->rate[n], 1, keep);
        }
        add_times_frequency(&r->rest, e, v, keep);
        add_lower_terms(r, &r->u[s - 1], &r->p[s - 1], s > 1 ? &r->p[s - 2] : NULL, keep);
        solve_order(r, &r->p[s], &r->rate[s], keep);
        for (int i = 0; i < m * m; i++) { /* that gave 2 L rate */
            cx *rate = r->rate[s].lengths[i] ? jet_grown(&r->rate[s], i, keep.count) : NULL;
            for (int t = 0; rate && t < keep.count; t++) {
                cx known = convolution(jet_at(&e->frequency, 0), rate, t, 1,
                                       int_min(t, e->frequency.lengths[0] - 1), r->real);
                rate[t] = cx_mul(cx_sub(rate[t], cx_scale(known, 2)), half_inverse);
            }
        }
        add_times_frequency(v, e, &r->p[s], keep);
        jets_addmul(v, &r->p[0], &r->rate[s], 1, keep);
    }
}

/* out += the terms of order s in a' + a Z that do not hold rate[s], where Z = [0 I; rate]. */
static void add_slow_derivative(recursion_state *r, jets *out, const jets *a, int s, truncation keep)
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
    truncation keep = {e->length, r->real};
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
    return driven <= 1e-12 * coupling;
}

/* value / i^power, if K is imaginary. */
static cx twisted(const branch *b, cx value, int power)
{
    for (int turn = b->terms == TERMS_ALTERNATE ? power & 3 : 0; turn > 0; turn--)
        value = cx_of(value.im, -value.re);
    return value;
}

/* Stores the coefficient of K^-power as that of (k sigma)^-power. */
static void record(const recursion_state *r, sample *out, int node, int series, int power, cx value)
{
    value = twisted(r->current, value, power);
    int index = function_index(r->map.owner->model->spec, series, power, 0);
    if (value.re != 0)
        sample_values(out, index)[node] += value.re;
    if (value.im != 0)
        sample_values(out, index + 1)[node] += value.im;
}

/* The columns that multiply w' multiply dw/dx in the recursion. */
static double column_unit(const recursion_state *r, int column)
{
    return column < r->current->multiplicity ? 1 : r->half;
}

static void record_prefactor(const recursion_state *r, sample *out, int node, int row, int column, int power,
                             cx value)
{
    record(r, out, node, value_series(r->current, row, column), power,
           cx_scale(value, column_unit(r, column)));
}

static void raise_scale(const recursion_state *r, sample *out, int row, double size)
{
    for (int column = 0; column < r->current->width; column++) {
        double *scale = &out->scales[value_series(r->current, row, column)];
        *scale = greater(*scale, size * column_unit(r, column));
    }
}

static void record_outputs(const recursion_state *r, sample *out, int node, double basis_size)
{
    const instance *model = r->map.owner->model;
    const branch *b = r->current;
    for (int i = model->first_output; i < model->coefficient_count; i++) {
        const coefficient *c = &model->coefficients[i];
        int lift = c->k_power + (c->derivative && !b->is_zero);
        double value;
        quotient_jet(&r->map.quotients[i], r->map.owner->transform.nodes[node], &value, 1);
        cx weight =
            twisted(b, cx_of(value * integer_power(r->sigma, -c->k_power) / (c->derivative ? r->half : 1), 0),
                    c->k_power);
        double speed = c->derivative ? 1 + cx_size(jet_term(&r->equation.frequency, 0, 0)) : 1;
        raise_scale(r, out, c->row, basis_size * speed * cx_size(weight));
        for (int s = 0; s - lift <= model->spec->depth - model->spec->lift; s++)
            for (int column = 0; column < b->width; column++) {
                cx unknown = jet_term(c->derivative ? &r->u[s] : &r->p[s], c->column * b->width + column, 0);
                record_prefactor(r, out, node, c->row, column, s - lift, cx_mul(weight, unknown));
            }
    }
}

static void record_node(recursion_state *r, sample *out, int node)
{
    const description *spec = r->map.owner->model->spec;
    const branch *b = r->current;
    int width = b->width;
    double basis_size = 0;
    for (int i = 0; i < spec->dim * width; i++)
        basis_size = greater(basis_size, cx_size(jet_term(&r->p[0], i, 0)));
    for (int row = 0; row < spec->dim; row++)
        raise_scale(r, out, row, basis_size);
    record(r, out, node, SERIES_RATE, -1, cx_scale(jet_term(&r->equation.frequency, 0, 0), 1 / r->half));
    out->scales[SERIES_RATE] = 1 / r->half;
    for (int s = 0; s <= spec->depth; s++) {
        for (int i = 0; i < spec->dim * width; i++)
            record_prefactor(r, out, node, i / width, i % width, s, jet_term(&r->p[s], i, 0));
        for (int i = 0; i < b->multiplicity * width && (s || b->is_zero); i++) {
            int series = is_reduced(b) ? reduced_series(spec, b, 0, i) : (int)SERIES_RATE;
            double unit = b->is_zero && i % width < b->multiplicity ? 1 / (r->half * r->half) : 1 / r->half;
            record(r, out, node, series, s - !b->is_zero, cx_scale(jet_term(&r->rate[s], i, 0), unit));
            out->scales[series] = unit;
        }
    }
    record_outputs(r, out, node, basis_size);
}

static const survey_panel *surveyed_at(const survey *map, double tau)
{
    const survey_panel *p = map->panels;
    while (p + 1 < map->panels + map->panel_count && (tau < p->lo || tau > p->hi))
        p++;
    return p;
}

/* The distance from a frequency to the nearest other one, or to zero. The terms, and their rounding
   errors, grow as its inverse powers. */
static double least_gap(const survey *map, int index, double tau)
{
    const survey_panel *p = surveyed_at(map, tau);
    double x = (tau - p->centre) / p->half;
    cx own = complex_at(p->functions + map->clusters[index].first_function, x);
    double least = cx_size(own);
    for (int i = 0; i < map->cluster_count; i++) {
        cx other = complex_at(p->functions + map->clusters[i].first_function, x);
        if (i != index)
            least = lesser(least, lesser(cx_size(cx_sub(own, other)), cx_size(cx_add(own, other))));
    }
    return least;
}

static int sample_branch(recursion_state *r, sampler *s, int index, int node, const survey_panel *p)
{
    const branch *b = r->current = &s->model->branches[index];
    const cluster *c = &r->map.clusters[b->source];
    double x = ((s->here.centre - p->centre) + s->here.half * s->transform.nodes[node]) / p->half;
    int alternates = b->terms == TERMS_ALTERNATE;
    r->real = b->terms != TERMS_COMPLEX;
    r->sigma = s->samples[index].sigma;
    r->equation.scale = (alternates ? -1 : 1) * (r->half / r->sigma) * (r->half / r->sigma);
    cx near = cx_mul(complex_at(p->functions + c->first_function, x),
                     alternates ? cx_of(b->sign, 0) : cx_of(0, b->sign));
    if (!expand_eigenspace(&r->equation, c, p, x, near, r->real))
        return 0;
    if (!b->is_zero)
        recur_oscillating(r, s->model->spec->depth);
    else if (!recur_slow(r, s->model->spec->depth))
        return 0;
    record_node(r, &s->samples[index], node);
    return 1;
}

static int fill_by_recursion(sampler *s, int direction)
{
    recursion_state *r = (recursion_state *)s->state;
    const instance *model = s->model;
    (void)direction;
    r->half = s->here.half;
    /* What the survey had to resolve must not slip between these nodes. */
    for (const survey_panel *p = r->map.panels; p < r->map.panels + r->map.panel_count; p++)
        if (fabs(p->centre - s->here.centre) < 0.999 * (p->half + r->half) && r->half > 3 * p->half)
            return 0;
    for (int b = 0; b < model->branch_count; b++) {
        s->samples[b].sigma = least_gap(&r->map, model->branches[b].source, s->here.centre);
        memset(s->samples[b].scales, 0, model->branches[b].series_count * sizeof(double));
    }
    choose_sigmas(s);
    load_quotients(&r->map);
    for (int node = 0; node < NODES; node++) {
        const survey_panel *p = surveyed_at(&r->map, s->here.centre + r->half * s->transform.nodes[node]);
        if (!expand_equation(&r->equation, s->transform.nodes[node]))
            return 0;
        for (int b = 0; b < model->branch_count; b++)
            if (!sample_branch(r, s, b, node, p))
                return 0;
    }
    return 1;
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
    const instance *model = s->model;
    int d = model->spec->dim, most = 1, width = 1;
    for (int b = 0; b < model->branch_count; b++) {
        most = int_max(most, model->branches[b].multiplicity);
        width = int_max(width, model->branches[b].width);
    }
    eigenjets_init(&r->equation, &r->map, most);
    int length = r->equation.length;
    r->p = jets_array(length, d, width, length, &s->memory);
    r->u = jets_array(length, d, width, length, &s->memory);
    r->rate = jets_array(length, most, width, length, &s->memory);
    jets_init(&r->rest, d, width, length, &s->memory);
    jets_init(&r->solution, d + most, width, length, &s->memory);
}

static int plan_recursion(sampler *s)
{
    recursion_state *r = TAKE(&s->memory, recursion_state, 1);
    branch *found = TAKE(&s->memory, branch, s->model->spec->dim);
    if (r)
        survey_init(&r->map, s);
    if (s->memory.failed)
        return OUT_OF_MEMORY;
    s->root_kinds = ROOT_POLE | ROOT_SINGULAR;
    int status = find_clusters(&r->map);
    if (!status)
        status = survey_domain(&r->map);
    for (int i = 0; i < r->map.cluster_count && !status; i++)
        status = choose_gauge(&r->map, i, &found[i]);
    if (!status)
        status = arrange_branches(s->model, found, r->map.cluster_count);
    if (status)
        return status;
    recursion_init(r, s);
    s->state = r;
    s->fill = fill_by_recursion;
    return s->memory.failed ? OUT_OF_MEMORY : SUCCESS;
}

#endif
