/* Bounds the error of a branch's series over a whole panel, for solve. A piece keeps two polynomials in
   1/(k sigma): the relative errors of the unknowns, and of the outputs. The last two terms of each series
   stand for those that are missing, and the tails of the Chebyshev fits for the tables' own errors. */
#ifndef FSNC_TRUNCATION_ERROR_H
#define FSNC_TRUNCATION_ERROR_H
#include "runtime/series/sampler.h"

INLINE int solve_depth(const description *spec) { return int_min(spec->depth, SOLVE_DEPTH); }

/* Ordinary rounding is in a piece's errors already. */
INLINE double beyond_rounding(double noise)
{
    return noise <= TOLERABLE_CANCELLATION * DBL_EPSILON ? 0 : noise;
}

/* By power of 1/(k sigma), offset by the lift. */
typedef struct {
    double size[MAX_TERMS], noise[MAX_TERMS];
} magnitudes;

static void magnitudes_clear(magnitudes *m, const description *spec)
{
    memset(m->size, 0, power_slots(spec) * sizeof(double));
    memset(m->noise, 0, power_slots(spec) * sizeof(double));
}

static void magnitudes_add(magnitudes *m, const description *spec, const sample *s, int series, double weight)
{
    int first = function_index(spec, series, -spec->lift, 0);
    for (int i = 0; i < 2 * power_slots(spec); i++)
        if (s->present[first + i]) {
            m->size[i / 2] += weight * s->functions[first + i].size;
            m->noise[i / 2] += weight * s->functions[first + i].tail / 4;
        }
}

/* Adds the errors of one series, relative to unit / k^reference. */
static void add_series_error(double *bound, const magnitudes *m, const description *spec, int last,
                             int reference, double unit)
{
    for (int power = reference; power <= last; power++) {
        double weight = power == last ? 1 : power == last - 1 ? 0.25 : 0;
        bound[power - reference] +=
            (weight * m->size[power + spec->lift] + m->noise[power + spec->lift]) / unit;
    }
}

/* The power, among the early ones, whose term leads when the series is on the verge of use. */
static int leading_power(const magnitudes *m, const description *spec, int last, double verge)
{
    int best = last;
    double largest = 0, weight = 1;
    for (int power = -spec->lift; power <= last / 2; power++, weight *= verge)
        if (m->size[power + spec->lift] * weight > largest) {
            largest = m->size[power + spec->lift] * weight;
            best = power;
        }
    return best;
}

/* Always a multiple of four. */
INLINE int error_length(const description *spec) { return (solve_depth(spec) + spec->lift + 4) & ~3; }

/* The last power of an output that solve uses. */
static inline int output_depth(const description *spec)
{
    return int_min(spec->depth - spec->lift, SOLVE_DEPTH);
}

static void add_row(magnitudes *m, const description *spec, const branch *b, const sample *s, int row,
                    double half)
{
    for (int column = 0; column < b->width; column++)
        magnitudes_add(m, spec, s, value_series(b, row, column), column < b->multiplicity ? 1 : 0.25 / half);
}

static void bound_truncation(piece *out, const description *spec, const branch *b, const sample *s,
                             double half)
{
    int depth = solve_depth(spec);
    double *errors = out->error;
    magnitudes m;
    magnitudes_clear(&m, spec);
    for (int i = 0; is_reduced(b) && i < b->multiplicity * b->width; i++) {
        int second_order = b->is_zero && i % b->width < b->multiplicity;
        magnitudes_add(&m, spec, s, reduced_series(spec, b, 0, i), second_order ? 4 * half * half : 2 * half);
    }
    for (int power = 0; power < 3 && power <= depth; power++)
        out->motion[power] = m.size[spec->lift + power];
    magnitudes_add(&m, spec, s, SERIES_RATE, 2 * half);
    add_series_error(errors, &m, spec, b->is_zero ? depth : depth - 1, 0, 1);
    magnitudes_clear(&m, spec);
    for (int row = 0; row < spec->dim; row++)
        add_row(&m, spec, b, s, row, half);
    add_series_error(errors, &m, spec, depth, 0, m.size[spec->lift]);

    /* Each component is also held to its own size, however inverse. */
    double verge = lesser(pow(TYPICAL_SERIES_ERROR / (errors[depth] + errors[depth - 1]), 1.0 / depth), 1);
    for (int row = 0; row < spec->size; row++) {
        double own[MAX_TERMS];
        memset(own, 0, error_length(spec) * sizeof *own);
        magnitudes_clear(&m, spec);
        add_row(&m, spec, b, s, row, half);
        int last = row < spec->dim ? depth : output_depth(spec), lead = leading_power(&m, spec, last, verge);
        if (lead == last)
            continue;
        add_series_error(own, &m, spec, last, lead, m.size[lead + spec->lift]);
        double *bound = row < spec->dim ? errors : errors + error_length(spec);
        for (int j = 0; j < error_length(spec); j++)
            bound[j] = greater(bound[j], own[j]);
    }
}

/* `which` is 0 for the unknowns, and 1 for the outputs. */
INLINE double series_error(const description *spec, const piece *p, int which, double k)
{
    const double *c = p->error + which * error_length(spec);
    const double x = lesser(1 / (k * p->sigma), 1 / sqrt(DBL_MIN)), square = x * x;
    vec sums = vec_load(c + error_length(spec) - LANES);
    for (int j = error_length(spec) - 2 * LANES; j >= 0; j -= LANES)
        sums = vec_fma(sums, splat(lesser(square * square, DBL_MAX)), vec_load(c + j));
    return (LANE(sums, 0) + x * LANE(sums, 1)) + square * (LANE(sums, 2) + x * LANE(sums, 3));
}

#endif
