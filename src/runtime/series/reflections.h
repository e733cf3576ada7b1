/* At an edge of the coefficients the terms of the series jump, and a true solution is partly reflected into
   the other modes by about as much. An approximant leaves that out, so its error beyond an edge includes
   those jumps. */
#ifndef FSNC_REFLECTIONS_H
#define FSNC_REFLECTIONS_H
#include "runtime/series/lookup.h"

/* Of a simple branch, summed over the edges since the reference point. */
typedef struct reflection {
    double *of_rate, *of_prefactors; /* the jumps, by order */
    double first_edge, frequency;    /* the size of omega_0 there */
} reflection;

/* Adds the jumps of one series between two panels, in units of the outer one. */
static void add_jumps(const description *spec, const panel *const *sides, int index, int series, double tau,
                      double unit, double *jumps)
{
    const int is_rate = series == SERIES_RATE;
    cx terms[2][MAX_TERMS];
    for (int side = 0; side < 2; side++) {
        const place at = place_in(sides[side], tau);
        k_powers weights;
        k_powers_set(&weights, spec, &sides[side]->pieces[index], 1 / sides[1]->pieces[index].sigma,
                     spec->depth);
        series_terms(&sides[side]->pieces[index], series, spec->depth - is_rate, &weights, &at, terms[side]);
    }
    for (int n = 0; n <= spec->depth; n++)
        jumps[n] +=
            cx_size(cx_sub(terms[0][n - is_rate + spec->lift], terms[1][n - is_rate + spec->lift])) / unit;
}

/* `sides` has the panel that is nearer to the reference point, and then the next. */
static int pass_reflections(region *r, const panel *const *sides, int index)
{
    const description *spec = spec_of(r->model);
    const piece *inner = &sides[0]->pieces[index];
    piece *outer = &sides[1]->pieces[index];
    const double tau = sides[1]->edge_side < 0 ? sides[1]->lo : sides[1]->hi;
    if (is_reduced(&r->branches[index]) || (!inner->reflection && !sides[1]->edge_side))
        return SUCCESS;
    reflection *own = outer->reflection = TAKE(&r->memory, reflection, 1);
    double *jumps = TAKE(&r->memory, double, 2 * (spec->depth + 1));
    if (r->memory.failed)
        return OUT_OF_MEMORY;
    own->of_rate = jumps;
    own->of_prefactors = jumps + spec->depth + 1;
    own->first_edge = inner->reflection ? inner->reflection->first_edge : tau;
    own->frequency = inner->reflection ? inner->reflection->frequency : cx_size(outer->frequency);
    for (int i = 0; i < 2 * (spec->depth + 1) && inner->reflection; i++)
        jumps[i] =
            inner->reflection->of_rate[i] * integer_power(outer->sigma / inner->sigma, i % (spec->depth + 1));
    if (!sides[1]->edge_side)
        return SUCCESS;
    add_jumps(spec, sides, index, SERIES_RATE, tau, 2 * cx_size(outer->frequency) / outer->sigma,
              own->of_rate);
    for (int row = 0; row < spec->dim; row++)
        add_jumps(spec, sides, index, value_series(&r->branches[index], row, 0), tau, 1, own->of_prefactors);
    return SUCCESS;
}

/* Once a region's panels are in order. */
static int find_reflections(region *r)
{
    int middle = 0, status = SUCCESS;
    while (middle < r->panel_count && r->panels[middle].lo < r->reference)
        middle++;
    for (int direction = -1; direction <= 1; direction += 2)
        for (int i = direction > 0 ? middle + 1 : int_min(middle - 1, r->panel_count - 2);
             i >= 0 && i < r->panel_count; i += direction) {
            const panel *const sides[2] = {&r->panels[i - direction], &r->panels[i]};
            for (int b = 0; b < r->branch_count && !status; b++)
                status = pass_reflections(r, sides, b);
        }
    return status;
}

#endif
