/* A station is the series at one point, for any k: every term of the tables, evaluated there. Many
   wavenumbers enter the series at the same point and leave it at the same point, and each then pays only for
   polynomials in 1/k. Those are summed with a wavenumber in each lane. */
#ifndef FSNC_STATION_H
#define FSNC_STATION_H
#include "runtime/series/lookup.h"
#include "runtime/series/truncation_error.h"

/* The sums of one series: its parts, and what slope_noise and series_extent_on_panel give for it. */
enum { REAL_PART, IMAGINARY_PART, SLOPE_NOISE, EXTENT, SUM_KINDS };

/* The terms in 1/k^first, 1/k^(first + 2), ... of one sum. */
typedef struct {
    int sum, first, count;
} station_run;

typedef struct {
    station_run *runs, *end;
    double *terms; /* of all the runs, in a row */
} station_branch;

typedef struct {
    const panel *within; /* NULL until it is placed */
    double tau;
    station_branch *branches;
} station;

static void station_init(station *s, const region *r, arena *memory)
{
    enum { RUNS_OF_A_SERIES = 4 }; /* by part and parity */
    const size_t terms = 4 * (size_t)power_slots(spec_of(r->model)) + RUNS_OF_A_SERIES + LANES;
    s->within = NULL;
    s->branches = TAKE_RAW(memory, station_branch, r->branch_count);
    for (int i = 0; i < r->branch_count && s->branches; i++) {
        s->branches[i].runs =
            TAKE_RAW(memory, station_run, 3 * RUNS_OF_A_SERIES * r->branches[i].series_count);
        s->branches[i].terms = TAKE_RAW(memory, double, terms * r->branches[i].series_count);
    }
}

/* Returns the place for the next terms. */
INLINE double *list_run(station_branch *to, double *terms, int sum, int first, int count)
{
    const station_run run = {sum, first, count};
    *to->end++ = run;
    return terms + count;
}

SHORTCUT_TARGET static void place_branch(station_branch *to, const description *spec, const branch *b,
                                         const piece *p, const place *at)
{
    const double gain = slope_gain(at);
    double *terms = to->terms;
    to->end = to->runs;
    for (int series = 0; series < b->series_count; series++) {
        const int last = last_power(spec, b, series, solve_depth(spec)), sums = series * SUM_KINDS;
        const int is_value = series >= SERIES_PREFACTOR && series < slope_series(spec, b, 0, 0);
        const int is_output = is_value && series >= value_series(b, spec->dim, 0);
        for (const term_run *r = p->runs + p->first_run[series]; r < p->runs + p->first_run[series + 1];
             r++) {
            const int count = terms_through(r, last);
            if (!count)
                continue;
            for (int t = 0; t < count; t += LANES)
                vec_store(terms + t, group_at(r, t / LANES, at->x));
            terms = list_run(to, terms, sums + r->part, r->first, count);
            if (r->flat || !is_value)
                continue;
            for (int t = 0; t < count; t += LANES)
                vec_store(terms + t, rough_group_size(r, t / LANES));
            terms = list_run(to, terms, sums + EXTENT, r->first, count);
            *terms = gain * run_noise(r);
            terms = is_output ? terms : list_run(to, terms, sums + SLOPE_NOISE, r->first, 1);
        }
    }
}

/* It does nothing if it is there already. */
static void place_station(station *s, const region *r, const panel *within, double tau)
{
    const place at = place_in(within, tau);
    if (s->within == within && s->tau == tau)
        return;
    s->within = within;
    s->tau = tau;
    for (int i = 0; i < r->branch_count; i++)
        place_branch(&s->branches[i], spec_of(r->model), &r->branches[i], &within->pieces[i], &at);
}

/* The sum of c[j] x^j over j < count, which is at least 1. */
INLINE vec horner_in_lanes(const double *c, int count, vec x)
{
    vec sum = splat(c[count - 1]);
    for (const double *term = c + count - 1; term > c;)
        sum = vec_fma(sum, x, splat(*--term));
    return sum;
}

/* Sets `sums`, by series and kind. `inverse` is 1 / (k sigma). */
INLINE void sum_station(vec *sums, const station_branch *from, const description *spec, const branch *b,
                        vec inverse)
{
    vec powers[MAX_TERMS];
    const vec square = vec_mul(inverse, inverse), scaled_k = vec_div(splat(1), inverse);
    const double *terms = from->terms;
    powers[spec->lift] = splat(1);
    for (int i = spec->lift; i > 0; i--)
        powers[i - 1] = vec_mul(powers[i], scaled_k);
    powers[spec->lift + 1] = inverse;
    for (int i = spec->lift + 2; i <= spec->lift + solve_depth(spec); i++)
        powers[i] = vec_mul(powers[i - 2], square);
    memset(sums, 0, sizeof(vec) * SUM_KINDS * b->series_count);
    for (const station_run *r = from->runs; r < from->end; terms += r->count, r++)
        sums[r->sum] =
            vec_fma(horner_in_lanes(terms, r->count, square), powers[r->first + spec->lift], sums[r->sum]);
}

#endif
