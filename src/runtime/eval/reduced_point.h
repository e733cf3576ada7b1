/* The approximant of a repeated or a zero eigenvalue at one point. Its reduced system is integrated from a
   unit vector at the reference point, and its `err` is its distance from the next two orders, plus what the
   edges on the way reflect. */
#ifndef FSNC_REDUCED_POINT_H
#define FSNC_REDUCED_POINT_H
#include "runtime/eval/point.h"
#include "runtime/series/reduced.h"
#if WITH_PIECES
#include "runtime/eval/scattering.h"
#endif

typedef struct {
    const region *tables;
    branch_sums sums;
    reduced_flow flow;
    int column;
    const place *at;
    /* Of the edges on the way to `at`: the relative jumps of values and slopes; and the first, with the size
       of the mode there, less its exponential. That size is zero if there is none. */
    double jumps[2], first_edge, first_size;
} reduced_mode;

/* By which a slope is held against a value. A slow mode has that of its panel. */
INLINE double mode_rate(const branch_sums *s, const panel *on)
{
    return s->k * cx_size(on->pieces[s->index].frequency) + 0.25 / on->half;
}

#if WITH_PIECES
/* Counts the jump where the flow is about to enter a panel across an edge. */
static void note_jump(reduced_mode *m, const panel *inner, const panel *outer)
{
    branch_sums *s = &m->sums;
    const int d = s->spec->dim;
    const double tau = m->flow.end, rate = mode_rate(s, outer);
    cx sides[2][2 * MAX_UNKNOWNS];
    double amplitude = DBL_MIN;
    for (int side = 0; side < 2; side++) {
        const place at = place_in(side ? outer : inner, tau);
        sums_enter(s, at.within);
        sum_columns(s, d, &at, s->values, s->slopes);
        multiply(sides[side], s->values, m->flow.state, d, s->of->width, 1);
        multiply(sides[side] + d, s->slopes, m->flow.state, d, s->of->width, 1);
    }
    for (int i = 0; i < d; i++)
        amplitude = greater(amplitude, cx_size(sides[1][i]) + cx_size(sides[1][d + i]) / rate);
    for (int i = 0; i < 2 * d; i++)
        m->jumps[i / d] += cx_size(cx_sub(sides[0][i], sides[1][i])) / amplitude;
    m->first_edge = m->first_size > 0 ? m->first_edge : tau;
    m->first_size = m->first_size > 0 ? m->first_size : amplitude;
}

/* What those jumps have come to at the point, relative to the mode's amplitude there. */
static double reflected_share(reduced_mode *m, double amplitude)
{
    if (!(m->jumps[0] + m->jumps[1] > 0))
        return 0;
    const scattered_growth growth = growth_since(m->tables, m->sums.index, m->sums.k, m->first_edge, m->at);
    return (m->jumps[0] * growth.of_value + m->jumps[1] * growth.of_slope) * m->first_size / amplitude;
}
#endif

static int integrate_unit_vector(reduced_mode *m)
{
    const region *r = m->tables;
    reduced_flow *f = &m->flow;
    double tau = m->at->tau, budget = WORK_LIMIT / 10, size = 0, error = 0;
    reduced_restart(f, r->reference, ROUNDOFF);
    f->state[m->column].re = f->half = 1;
    m->jumps[0] = m->jumps[1] = m->first_size = 0;
#if WITH_PIECES
    const int direction = tau > r->reference ? 1 : -1;
#endif
    while (f->end != tau) {
#if WITH_PIECES
        const int index = find_panel(r, f->end, direction);
        if (r->panels[index].edge_side && f->end != r->reference &&
            f->end == r->edges[index + (direction < 0)])
            note_jump(m, &r->panels[index - direction], &r->panels[index]);
#endif
        const int status = step_on_panels(r, &m->sums, f, tau, &budget);
        if (status)
            return status;
    }
#if WITH_PIECES
    if (tau != r->reference && m->at->within != m->sums.within && m->at->within->edge_side == -direction)
        note_jump(m, m->sums.within, m->at->within);
#endif
    for (int j = 0; j < f->width; j++) {
        size += cx_size(f->state[j]) * component_unit(f, j);
        error += f->errors.deviation[j] * component_unit(f, j);
    }
    return error <= LARGEST_REDUCED_ERROR * size ? SUCCESS : OUT_OF_PRECISION;
}

/* `out` takes the values, then the slopes. */
static int reduced_approximant(reduced_mode *m, int order, int is_conjugate, cx *out)
{
    branch_sums *s = &m->sums;
    const int size = s->spec->size;
    cx exponential = cx_of(1, 0);
    s->order = order;
    int status = integrate_unit_vector(m);
    sums_enter(s, m->at->within);
    if (!status && !s->of->is_zero)
        status = exponential_at(s, m->at, &exponential);
    if (status)
        return status;
    sum_columns(s, size, m->at, s->values, s->slopes);
    multiply(out, s->values, m->flow.state, size, s->of->width, 1);
    multiply(out + size, s->slopes, m->flow.state, size, s->of->width, 1);
    return write_values(&out->re, out, 2 * size, exponential, is_conjugate);
}

static double reduced_error(reduced_mode *m, int order, cx *scratch)
{
    const branch_sums *s = &m->sums;
    const place *at = m->at;
    int size = s->spec->size;
    cx *own = scratch, *next = scratch + 2 * size;
    double error = 0, amplitude = 0;
    double rate = mode_rate(s, at->within);
    if (reduced_approximant(m, order, 0, own))
        return INFINITY;
    for (int deeper = 1; deeper <= 2; deeper++) {
        if (reduced_approximant(m, order + deeper, 0, next))
            return INFINITY;
        for (int i = 0; i < s->spec->dim; i++) {
            amplitude = greater(amplitude, cx_size(own[i]) + cx_size(own[size + i]) / rate);
            error = greater(error, cx_size(cx_sub(own[i], next[i])) +
                                       cx_size(cx_sub(own[size + i], next[size + i])) / rate);
        }
    }
    error /= greater(amplitude, DBL_MIN);
#if WITH_PIECES
    error += reflected_share(m, greater(amplitude, DBL_MIN) / exp(real_exponent(&m->sums, at)));
#endif
    return error + 8 * DBL_EPSILON + phase_rounding(s->of, piece_of(s), s->k, at);
}

static int reduced_point(const region *r, const mode_address *mode, int order, double k, const place *at,
                         double *f, double *df, double *err)
{
    const description *spec = spec_of(r->model);
    int status = OUT_OF_MEMORY;
    arena memory = {NULL, NULL, 0, 0, 0};
    reduced_mode m;
    m.tables = r;
    m.column = mode->column;
    m.at = at;
    m.sums.k = k;
    sums_init(&m.sums, r, mode->branch, &memory);
    reduced_init(&m.flow, &m.sums, 1, 1, &memory);
    cx *scratch = TAKE(&memory, cx, 4 * spec->size);
    if (!memory.failed) {
        double errors[MAX_TERMS] = {0};
        for (int s = 0; s <= spec->order; s++)
            if (order == BEST_TRUNCATION || (err && s == order))
                errors[s] = reduced_error(&m, s, scratch);
        order = order == BEST_TRUNCATION ? least_error(errors, spec->order) : order;
        status = reduced_approximant(&m, order, mode->is_conjugate, scratch);
        if (err)
            *err = errors[order];
    }
    if (!status)
        memcpy(f, scratch, spec->size * sizeof *scratch);
    if (!status && df)
        memcpy(df, scratch + spec->size, spec->size * sizeof *scratch);
    arena_clear(&memory);
    return status;
}

#endif
