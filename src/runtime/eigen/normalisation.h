/* Chooses how each eigenspace is normalised: by the unknowns that docs/language.md names, such that the
   normalised basis has no pole in the domain. That is so if the determinant of those rows of the basis has
   no zero, which a search of its local minima decides. */
#ifndef FSNC_NORMALISATION_H
#define FSNC_NORMALISATION_H
#include "runtime/eigen/continuation.h"

/* |det(normaliser * basis)|, which must not vanish. */
static double normal_overlap(continuation *s, const cluster *c, const eigen_panel *p, double x)
{
    int d = spec_of(s->model)->dim, m = c->multiplicity;
    memset(s->square, 0, sizeof(cx) * m * m);
    for (int i = 0; i < m * d; i++)
        for (int j = 0; j < m && cx_size(c->normaliser[i]) > 0; j++) {
            cx *sum = &s->square[i / d * m + j];
            *sum = cx_addmul(*sum, c->normaliser[i],
                             complex_at(p->functions + c->first_function + 2 + 2 * (i % d * m + j), x));
        }
    return cx_abs(eliminate(s->square, m, NULL, 0));
}

static double lowest_point(continuation *s, const cluster *c, const eigen_panel *p, double lo, double hi)
{
    for (int step = 0; step < DBL_MANT_DIG + 2; step++) {
        double left = lo + 0.49 * (hi - lo), right = hi - 0.49 * (hi - lo);
        if (normal_overlap(s, c, p, left) < normal_overlap(s, c, p, right))
            hi = right;
        else
            lo = left;
    }
    return (lo + hi) / 2;
}

/* Whether a zero at x is merely one at an open end of the domain, or where the region ends. */
static int belongs_to_open_end(continuation *s, const cluster *c, const eigen_panel *p, double x,
                               double floor_level)
{
    int end = x > 0;
    double edge = end ? 1 : -1;
    return (!s->model->range.closed[end] || s->beyond[end]) &&
           (end ? p->span.hi : p->span.lo) == s->reach[end] && normal_overlap(s, c, p, edge) <= floor_level &&
           normal_overlap(s, c, p, (x + edge) / 2) <= floor_level;
}

/* Leaves the place in fault_point: NaN for everywhere. */
static int normal_vanishes(continuation *s, const cluster *c)
{
    enum { PROBES = 2 * NODES };
    int seen = 0;
    for (const eigen_panel *p = s->panels; p < s->panels + s->panel_count; p++) {
        double x[PROBES + 1], overlap[PROBES + 1], largest = 0;
        for (int i = 0; i <= PROBES; i++) {
            x[i] = 2.0 * i / (int)PROBES - 1;
            overlap[i] = normal_overlap(s, c, p, x[i]);
            largest = greater(largest, overlap[i]);
        }
        /* A component may fade below rounding toward an end without ever being zero. */
        if (largest == 0 || (c->multiplicity > 1 && largest < VANISHING / 100))
            continue;
        seen = 1;
        for (int i = 0; i <= PROBES; i++) {
            int before = int_max(i - 1, 0), after = int_min(i + 1, PROBES);
            if (overlap[i] > lesser(largest / 8, lesser(overlap[before], overlap[after])))
                continue;
            double dip = lowest_point(s, c, p, x[before], x[after]), floor_level = VANISHING * largest;
            if (normal_overlap(s, c, p, dip) <= floor_level &&
                !belongs_to_open_end(s, c, p, dip, floor_level)) {
                s->fault_point = p->span.centre + p->span.half * dip;
                return 1;
            }
        }
    }
    s->fault_point = seen ? s->reference : NAN;
    return !seen;
}

/* Tries the unknowns in normal_rows. */
static int rows_will_do(continuation *s, cluster *c)
{
    int d = spec_of(s->model)->dim;
    for (int i = 0; i < c->multiplicity * d; i++)
        c->normaliser[i] = cx_of(c->normal_rows[i / d] == i % d, 0);
    return !normal_vanishes(s, c);
}

/* The first unknowns that are independent on the eigenspace. */
static void first_independent_rows(continuation *s, cluster *c)
{
    int d = spec_of(s->model)->dim, m = c->multiplicity, found = 0;
    const fitted *basis = s->panels[0].functions + c->first_function + 2;
    for (int i = 0; i < d * m; i++)
        s->basis[i] = complex_at(basis + 2 * i, ANY_POINT);
    memcpy(c->normal_rows, s->panels[0].unit_rows + c->first_row, m * sizeof(int));
    for (int i = 0; i < d && found < m; i++) {
        const cx *row = s->basis + i * m;
        int best = 0;
        for (int j = 1; j < m; j++)
            best = cx_size(row[j]) > cx_size(row[best]) ? j : best;
        if (cx_size(row[best]) < VANISHING)
            continue;
        c->normal_rows[found++] = i;
        for (int below = i + 1; below < d; below++)
            subtract_row(s->basis + below * m, row, cx_div(s->basis[below * m + best], row[best]), m);
    }
}

static int choose_unknowns(continuation *s, cluster *c)
{
    const description *spec = spec_of(s->model);
    if (c->is_zero || c->multiplicity > 1) {
        first_independent_rows(s, c);
        if (rows_will_do(s, c))
            return 1;
        memcpy(c->normal_rows, s->panels[0].unit_rows + c->first_row, c->multiplicity * sizeof(int));
        return rows_will_do(s, c);
    }
    if (spec->normalize >= 0) {
        c->pivot = c->normal_rows[0] = spec->normalize;
        if (rows_will_do(s, c))
            return 1;
        c->is_misnormalised = 1;
        c->vanishing_point = s->fault_point;
    }
    for (c->pivot = spec->dim - 1; c->pivot >= 0; c->pivot--) {
        c->normal_rows[0] = c->pivot;
        if (rows_will_do(s, c))
            return 1;
    }
    return 0;
}

/* Where no unknowns will do, a complex combination does: its two parts need not vanish together. */
static int choose_normalisation(continuation *s, cluster *c)
{
    int count = c->multiplicity * spec_of(s->model)->dim;
    c->normaliser = TAKE(s->memory, cx, count);
    c->normal_rows = TAKE(s->memory, int, c->multiplicity);
    if (s->memory->failed)
        return OUT_OF_MEMORY;
    c->pivot = -1;
    if (!s->panel_count || choose_unknowns(s, c))
        return SUCCESS;
    c->normal_rows = NULL;
    uint32_t seed = 1;
    for (int attempt = 0; attempt < 8; attempt++) {
        for (int i = 0; i < count; i++)
            c->normaliser[i] =
                cx_exp(cx_of(0, TURN * (attempt || c->multiplicity > 1 ? scatter(&seed) : 0.5 * i / count)));
        if (!normal_vanishes(s, c))
            return SUCCESS;
    }
    return NO_NORMALIZATION;
}

#endif
