/* The second route: samples the series by running the recursion itself at each node. */
#ifndef FSNC_RECURSION_H
#define FSNC_RECURSION_H
#include "branches.h"
#include "clusters.h"
#include "gauge.h"
#include "recurrence.h"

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
