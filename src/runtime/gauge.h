/* Chooses each eigenspace's normalisation, such that it has no pole in the domain. */
#ifndef FSNC_GAUGE_H
#define FSNC_GAUGE_H
#include "survey.h"

/* |det(gauge * basis)|, which must not vanish. */
static double gauge_overlap(survey *s, const cluster *c, const survey_panel *p, double x)
{
    int d = s->owner->model->spec->dim, m = c->multiplicity;
    memset(s->square, 0, sizeof(cx) * m * m);
    for (int i = 0; i < m * d; i++)
        for (int j = 0; j < m && cx_size(c->gauge[i]) > 0; j++) {
            cx *sum = &s->square[i / d * m + j];
            *sum = cx_addmul(*sum, c->gauge[i],
                             complex_at(p->functions + c->first_function + 2 + 2 * (i % d * m + j), x));
        }
    return cx_abs(eliminate(s->square, m, NULL, 0));
}

static double lowest_point(survey *s, const cluster *c, const survey_panel *p, double lo, double hi)
{
    for (int step = 0; step < 55; step++) {
        double left = lo + 0.49 * (hi - lo), right = hi - 0.49 * (hi - lo);
        if (gauge_overlap(s, c, p, left) < gauge_overlap(s, c, p, right))
            hi = right;
        else
            lo = left;
    }
    return (lo + hi) / 2;
}

/* Whether a zero at x is merely one at an open end of the domain. */
static int belongs_to_open_end(survey *s, const cluster *c, const survey_panel *p, double x,
                               double floor_level)
{
    int end = x > 0;
    double edge = end ? 1 : -1;
    return !s->owner->model->spec->closed[end] && (end ? p->hi : p->lo) == s->owner->reach[end] &&
           gauge_overlap(s, c, p, edge) <= floor_level &&
           gauge_overlap(s, c, p, (x + edge) / 2) <= floor_level;
}

/* Leaves the place in the model's fault_point: NaN for everywhere. */
static int gauge_vanishes(survey *s, const cluster *c)
{
    enum { PROBES = 2 * NODES };
    instance *model = s->owner->model;
    int seen = 0;
    for (const survey_panel *p = s->panels; p < s->panels + s->panel_count; p++) {
        double x[PROBES + 1], overlap[PROBES + 1], largest = 0;
        for (int i = 0; i <= PROBES; i++) {
            x[i] = 2.0 * i / PROBES - 1;
            overlap[i] = gauge_overlap(s, c, p, x[i]);
            largest = greater(largest, overlap[i]);
        }
        /* A component may fade below rounding toward an end without ever being zero. */
        if (largest == 0 || (c->multiplicity > 1 && largest < 1e-12))
            continue;
        seen = 1;
        for (int i = 0; i <= PROBES; i++) {
            int before = int_max(i - 1, 0), after = int_min(i + 1, PROBES);
            if (overlap[i] > lesser(largest / 8, lesser(overlap[before], overlap[after])))
                continue;
            double dip = lowest_point(s, c, p, x[before], x[after]), floor_level = 1e-10 * largest;
            if (gauge_overlap(s, c, p, dip) <= floor_level &&
                !belongs_to_open_end(s, c, p, dip, floor_level)) {
                model->fault_point = p->centre + p->half * dip;
                return 1;
            }
        }
    }
    model->fault_point = seen ? model->spec->reference : NAN;
    return !seen;
}

/* Tries the unknowns in gauge_rows. */
static int rows_will_do(survey *s, cluster *c)
{
    int d = s->owner->model->spec->dim;
    for (int i = 0; i < c->multiplicity * d; i++)
        c->gauge[i] = cx_of(c->gauge_rows[i / d] == i % d, 0);
    return !gauge_vanishes(s, c);
}

/* The first unknowns that are independent on the eigenspace. */
static void first_independent_rows(survey *s, cluster *c)
{
    int d = s->owner->model->spec->dim, m = c->multiplicity, found = 0;
    const fitted *basis = s->panels[0].functions + c->first_function + 2;
    for (int i = 0; i < d * m; i++)
        s->basis[i] = complex_at(basis + 2 * i, 0.318);
    memcpy(c->gauge_rows, s->panels[0].unit_rows + c->first_row, m * sizeof(int));
    for (int i = 0; i < d && found < m; i++) {
        const cx *row = s->basis + i * m;
        int best = 0;
        for (int j = 1; j < m; j++)
            best = cx_size(row[j]) > cx_size(row[best]) ? j : best;
        if (cx_size(row[best]) < 1e-10)
            continue;
        c->gauge_rows[found++] = i;
        for (int below = i + 1; below < d; below++)
            subtract_row(s->basis + below * m, row, cx_div(s->basis[below * m + best], row[best]), m);
    }
}

static int choose_unknowns(survey *s, cluster *c, branch *out)
{
    const description *spec = s->owner->model->spec;
    if (is_reduced(out)) {
        first_independent_rows(s, c);
        if (rows_will_do(s, c))
            return 1;
        memcpy(c->gauge_rows, s->panels[0].unit_rows + c->first_row, c->multiplicity * sizeof(int));
        return rows_will_do(s, c);
    }
    if (spec->normalize >= 0) {
        out->pivot = c->gauge_rows[0] = spec->normalize;
        if (rows_will_do(s, c))
            return 1;
        out->misnormalised = 1;
        out->vanishing_point = s->owner->model->fault_point;
    }
    for (out->pivot = spec->dim - 1; out->pivot >= 0; out->pivot--) {
        c->gauge_rows[0] = out->pivot;
        if (rows_will_do(s, c))
            return 1;
    }
    return 0;
}

/* Where no unknowns will do, a complex combination does: its two parts need not vanish together. */
static int choose_gauge(survey *s, int index, branch *out)
{
    cluster *c = &s->clusters[index];
    int count = c->multiplicity * s->owner->model->spec->dim;
    c->gauge = TAKE(&s->owner->memory, cx, count);
    c->gauge_rows = TAKE(&s->owner->memory, int, c->multiplicity);
    if (s->owner->memory.failed)
        return OUT_OF_MEMORY;
    out->eigenvalue = c->eigenvalue;
    out->multiplicity = c->multiplicity;
    out->is_zero = c->is_zero;
    out->source = index;
    out->pivot = -1;
    if (choose_unknowns(s, c, out))
        return SUCCESS;
    out->complex_gauge = 1;
    c->gauge_rows = NULL;
    uint32_t seed = 1;
    for (int attempt = 0; attempt < 8; attempt++) {
        for (int i = 0; i < count; i++)
            c->gauge[i] =
                cx_exp(cx_of(0, TURN * (attempt || c->multiplicity > 1 ? scatter(&seed) : 0.5 * i / count)));
        if (!gauge_vanishes(s, c))
            return SUCCESS;
    }
    return NO_NORMALIZATION;
}

#endif
