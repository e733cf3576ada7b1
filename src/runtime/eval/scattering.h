/* What becomes of the part of a mode that an edge scatters into the others. They may outgrow it, and a slow
   one makes much of a jump in a slope. All edges are judged by the growth since the first. */
#ifndef FSNC_SCATTERING_H
#define FSNC_SCATTERING_H
#include "runtime/eval/point.h"
#include "runtime/series/reduced.h"
#include "runtime/series/reflections.h"

/* The most that a unit jump of a value, and of a slope, has grown to; over one branch's exponential. */
typedef struct {
    double of_value, of_slope;
} scattered_growth;

static double real_exponent(branch_sums *s, const place *at)
{
    if (s->of->is_zero)
        return 0;
    sums_enter(s, at->within);
    return series_sum(piece_of(s), SERIES_EXPONENT, 0, &s->weights, at, 1).re +
           s->k * leading_exponent(piece_of(s), at).re.hi;
}

/* That of a branch's reduced system. Its leading order is enough. */
static scattered_growth reduced_growth(const region *r, branch_sums *s, double from, double to, arena *memory)
{
    scattered_growth growth = {0, 0}, unknown = {INFINITY, INFINITY};
    const int rows = s->of->multiplicity, width = s->of->width;
    double budget = WORK_LIMIT / 10;
    reduced_flow flow;
    reduced_init(&flow, s, 1, 1 + width, memory);
    if (memory->failed)
        return unknown;
    reduced_restart(&flow, from, GROWTH_ACCURACY);
    while (flow.end != to)
        if (step_on_panels(r, s, &flow, to, &budget))
            return unknown;
    for (int i = 0; i < rows; i++) {
        const cx *row = flow.state + i * flow.columns + 1;
        growth.of_value = greater(growth.of_value, total_size(row, rows));
        growth.of_slope = greater(growth.of_slope, total_size(row + rows, width - rows));
    }
    return growth;
}

static scattered_growth growth_since(const region *r, int own, double k, double edge, const place *at)
{
    const int index = find_panel(r, edge, at->tau < edge ? -1 : 1);
    const place first = place_in(index < 0 ? at->within : &r->panels[index], edge);
    scattered_growth most = {0, 0};
    arena memory = {NULL, NULL, 0, 0, 0};
    double own_change = 0;
    for (int i = 0; i < r->branch_count; i++) {
        const int b = (own + i) % r->branch_count;
        scattered_growth growth = {1, 0};
        branch_sums s;
        sums_init(&s, r, b, &memory);
        s.order = 1;
        s.k = k;
        const double change = real_exponent(&s, at) - real_exponent(&s, &first);
        own_change = i ? own_change : change;
        if (is_reduced(s.of))
            growth = reduced_growth(r, &s, edge, at->tau, &memory);
        if (!s.of->is_zero)
            growth.of_slope = growth.of_value / (k * cx_size(first.within->pieces[b].frequency));
        most.of_value = greater(most.of_value, growth.of_value * exp(change - own_change));
        most.of_slope = greater(most.of_slope, growth.of_slope * exp(change - own_change));
    }
    arena_clear(&memory);
    return most;
}

/* Adds to a simple mode's errors, by order, the jumps of the terms up to two orders on. */
static void add_reflections(const region *r, int branch_index, double k, const place *at, double *errors)
{
    const description *spec = spec_of(r->model);
    const piece *p = &at->within->pieces[branch_index];
    const reflection *jumps = p->reflection;
    const scattered_growth growth = growth_since(r, branch_index, k, jumps->first_edge, at);
    const double gain = lesser(DBL_MAX, greater(growth.of_value, k * jumps->frequency * growth.of_slope));
    for (int s = 0; s <= spec->order; s++) {
        double error = 0;
        for (int n = int_min(s + 2, spec->depth); n >= 0; n--)
            error = error / (k * p->sigma) + jumps->of_rate[n] + gain * jumps->of_prefactors[n];
        errors[s] += is_finite(error) ? error : INFINITY;
    }
}

#endif
