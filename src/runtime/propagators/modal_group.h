/* The modal solution of modal_solution.h for a group of wavenumbers, one in each lane, in real arithmetic:
   y(tau) = W(tau) a. An oscillating mode gives W two columns, its real and its imaginary part, and so does a
   zero eigenvalue with its reduced system. It counts the same errors. The state and the amplitudes are in
   units of each lane's scale, with their errors as covariances; `doubt` tells if those are out of range. */
#ifndef FSNC_MODAL_GROUP_H
#define FSNC_MODAL_GROUP_H
#include "runtime/arithmetic/exponential.h"
#include "runtime/cells/cell_lanes.h"
#include "runtime/series/station.h"
#if WITH_REDUCED
#include "runtime/series/flow_lanes.h"
#endif

/* One branch. Its exponent counts from the entry to the pivot of the panel in hand. */
typedef struct {
    vec inverse;           /* 1 / (k sigma) */
    vec error, next_error; /* of the series on this panel, and on the next */
    vec drift;             /* the error of the exponent, but for `slip` */
    vec growth, phase;     /* without the next two */
    vec phase_at_entry;    /* from the pivot there; it may be large */
    wide lead;             /* what omega_0 has added to the phase, over k */
    wide turns;            /* the same up to the point in hand, in turns */
    double slip;           /* the error of `lead` */
} group_term;

typedef struct {
    region *tables;
    const panel *within;
    vec k, over_k, rate, doubt;
    group_term *terms;
#if WITH_REDUCED
    flow_lanes flow;
#endif
    lane_states states;
    vec_cx *amplitudes;
    vec *covariance;     /* of the amplitudes */
    vec *matrix;         /* W: the values of the components, then their slopes */
    vec *inverse, *sums; /* of W; of one branch at a station */
    vec *product;        /* of a matrix and a covariance */
    vec *added;          /* by row of W: the errors that the series adds */
    vec_cx *values;      /* by row: W a */
    vec *variances;      /* of those, without `added` */
} modal_group;

/* Whether every branch is one of those two kinds. */
static int suits_group(const region *r)
{
    int suits = HAVE_VECTORS && HAVE_ATOMICS && spec_of(r->model)->k_step && shortcuts_work();
    for (const branch *b = r->branches; b < r->branches + r->branch_count; b++)
        suits &= b->multiplicity == 1 && (b->is_zero ? b->terms == TERMS_REAL : b->is_paired);
#if WITH_CHOICES
    suits &= !spec_of(r->model)->outputs_can_jump;
#endif
    return suits;
}

static void group_init(modal_group *g, region *r, arena *memory)
{
    const description *spec = spec_of(r->model);
    const size_t n = (size_t)spec->states, rows = 2 * (size_t)spec->size;
    g->tables = r;
    g->terms = TAKE_RAW(memory, group_term, spec->dim);
    lane_states_init(&g->states, r->model, memory);
    g->amplitudes = TAKE_RAW(memory, vec_cx, n);
    g->covariance = TAKE_RAW(memory, vec, n * n);
    g->matrix = TAKE_RAW(memory, vec, rows * n);
    g->inverse = TAKE_RAW(memory, vec, n * n);
    g->sums = TAKE_RAW(memory, vec, SUM_KINDS * r->branches[spec->dim - 1].series_count);
    g->product = TAKE_RAW(memory, vec, 2 * rows * n);
    g->added = TAKE_RAW(memory, vec, rows);
    g->values = TAKE_RAW(memory, vec_cx, rows);
    g->variances = TAKE_RAW(memory, vec, rows);
}

/* As series_error. */
INLINE vec series_error_in_lanes(const description *spec, const piece *p, int which, vec inverse)
{
    const double *c = p->error + which * error_length(spec);
    const vec square = vec_mul(inverse, inverse);
    const vec fourth = vec_mul(square, square);
    vec sums[4] = {splat(0), splat(0), splat(0), splat(0)};
    for (const double *four = c + error_length(spec); four > c; four -= 4)
        FOR_UNROLLED (int j = 0; j < 4; j++)
            sums[j] = vec_fma(sums[j], fourth, splat(four[j - 4]));
    return vec_fma(vec_fma(sums[3], inverse, sums[2]), square, vec_fma(sums[1], inverse, sums[0]));
}

/* An error that is about to be squared must be above `least`. */
INLINE void check_error_range(modal_group *g, vec error, double least)
{
    g->doubt = vec_add(g->doubt, vec_fma(error, splat(0), vec_div(splat(least), vec_abs(error))));
}

INLINE vec_cx summed(const modal_group *g, int series)
{
    return vec_cx_of(g->sums[series * SUM_KINDS + REAL_PART], g->sums[series * SUM_KINDS + IMAGINARY_PART]);
}

/* A branch's two entries in a row of W, and in that of the slope, as they are at the entry. */
INLINE void find_prefactors(const modal_group *g, const branch *b, int row, vec_cx *of_value,
                            vec_cx *of_slope)
{
    const description *spec = spec_of(g->tables->model);
    const int values = value_series(b, row, 0), slopes = slope_series(spec, b, row, 0);
    if (!b->is_zero) {
        *of_value = summed(g, values);
        *of_slope = vec_cx_addmul(summed(g, slopes), summed(g, SERIES_RATE), *of_value);
        return;
    }
    const int rates = reduced_series(spec, b, 0, 0);
    *of_value = vec_cx_of(summed(g, values).re, summed(g, values + 1).re);
    of_slope->re = vec_fma(of_value->im, summed(g, rates).re, summed(g, slopes).re);
    of_slope->im =
        vec_fma(of_value->im, summed(g, rates + 1).re, vec_add(summed(g, slopes + 1).re, of_value->re));
}

/* As count_table_errors, for one row and its slope; each by column, to be multiplied by its amplitude. */
INLINE void find_table_errors(const modal_group *g, int index, int row, vec_cx *of_value, vec_cx *of_slope)
{
    const branch *b = &g->tables->branches[index];
    const int is_output = row >= spec_of(g->tables->model)->dim;
    const vec *first = g->sums + value_series(b, row, 0) * SUM_KINDS,
              *second = first + b->is_zero * SUM_KINDS;
    const vec share =
        vec_fma(g->terms[index].error, splat(PREFACTOR_FLOOR), splat(extent_rounding(is_output)));
    const vec rate =
        vec_fma(g->k, splat(cx_size(g->within->pieces[index].frequency)), splat(1 / g->within->half));
    *of_value = vec_cx_of(vec_mul(first[EXTENT], share), vec_mul(second[EXTENT], share));
    *of_slope = vec_cx_of(vec_fma(of_value->re, rate, first[SLOPE_NOISE]),
                          vec_fma(of_value->im, rate, second[SLOPE_NOISE]));
}

INLINE vec_cx row_times_states(const vec *row, const vec_cx *states, int n)
{
    vec_cx sum = vec_cx_of(splat(0), splat(0));
    FOR_UNROLLED (int j = 0; j < n; j++)
        sum = vec_cx_of(vec_fma(row[j], states[j].re, sum.re), vec_fma(row[j], states[j].im, sum.im));
    return sum;
}

INLINE vec rows_times(const vec *a, const vec *b, int step, int n)
{
    vec sum = splat(0);
    FOR_UNROLLED (int j = 0; j < n; j++)
        sum = vec_fma(a[j], b[j * step], sum);
    return sum;
}

/* The size of a branch's share in a row of W a. */
INLINE vec share_in_row(const modal_group *g, int index, vec_cx entries)
{
    const vec first = vec_cx_size(g->amplitudes[2 * index]),
              second = vec_cx_size(g->amplitudes[2 * index + 1]);
    return g->tables->branches[index].is_zero
               ? vec_fma(vec_abs(entries.re), first, vec_mul(vec_abs(entries.im), second))
               : vec_mul(vec_cx_size(entries), vec_add(first, second));
}

/* to = rows (from) rows^t, and `added` squared on its diagonal. */
INLINE void carry_covariance(modal_group *g, vec *to, const vec *rows, const vec *from, const vec *added)
{
    const int n = spec_of(g->tables->model)->states;
    for (int i = 0; i < n; i++) {
        FOR_UNROLLED (int j = 0; j < n; j++)
            g->product[j] = rows_times(rows + i * n, from + j, n, n);
        for (int j = 0; j <= i; j++) {
            const vec sum = rows_times(g->product, rows + j * n, 1, n);
            vec_set(to + i * n + j, sum), vec_set(to + j * n + i, sum);
        }
        to[i * (n + 1)] =
            vec_scale(added ? vec_fma(added[i], added[i], to[i * (n + 1)]) : to[i * (n + 1)], VARIANCE_FLOOR);
    }
}

INLINE void set_pair(vec *to, vec_cx entries) { vec_set(to, entries.re), vec_set(to + 1, entries.im); }

/* Sets W at the entry, where the exponents start, and the errors of its entries from the tables. */
INLINE void find_entry_columns(modal_group *g, const station *at, vec *noise)
{
    const description *spec = spec_of(g->tables->model);
    const int d = spec->dim, n = spec->states;
    const double lever = at->tau - at->within->pivot;
    for (int index = 0; index < d; index++) {
        const branch *b = &g->tables->branches[index];
        group_term *m = &g->terms[index];
        sum_station(g->sums, &at->branches[index], spec, b, m->inverse);
        m->growth = vec_scale(summed(g, SERIES_EXPONENT).re, -lever);
        m->phase_at_entry = vec_scale(summed(g, SERIES_EXPONENT).im, lever);
        m->phase = splat(0);
        m->drift =
            vec_fma(vec_cx_size(vec_cx_of(m->growth, m->phase_at_entry)), splat(2 * ROUNDOFF), m->drift);
        for (int row = 0; row < d; row++) {
            vec_cx of_value, of_slope;
            find_prefactors(g, b, row, &of_value, &of_slope);
            set_pair(g->matrix + row * n + 2 * index, of_value);
            set_pair(g->matrix + (d + row) * n + 2 * index, of_slope);
            find_table_errors(g, index, row, &of_value, &of_slope);
            set_pair(noise + row * n + 2 * index, of_value);
            set_pair(noise + (d + row) * n + 2 * index, of_slope);
        }
    }
}

/* Splits `states` into modes, with one round of refinement for modes of very different sizes. */
SHORTCUT_TARGET static void project_group(modal_group *g, const station *at)
{
    const int d = spec_of(g->tables->model)->dim, n = 2 * d;
    vec noise[LARGEST_TABLED_SYSTEM * LARGEST_TABLED_SYSTEM], *covariance = (vec *)g->states.covariance;
    vec_cx *const residual = g->values;
    find_entry_columns(g, at, noise);
    invert_in_lanes((double *)g->inverse, (const double *)g->matrix, n, (double *)g->product, LANES);
    memset(g->amplitudes, 0, sizeof(vec_cx) * n);
    for (int round = 0; round <= 2; round++) {
        for (int i = 0; i < n; i++) {
            const vec_cx found = row_times_states(g->matrix + i * n, g->amplitudes, n);
            residual[i] = vec_cx_of(vec_sub(vec_load(g->states.re + i * LANES), found.re),
                                    vec_sub(vec_load(g->states.im + i * LANES), found.im));
        }
        for (int i = 0; i < n && round < 2; i++) {
            const vec_cx change = row_times_states(g->inverse + i * n, residual, n);
            g->amplitudes[i] =
                vec_cx_of(vec_add(g->amplitudes[i].re, change.re), vec_add(g->amplitudes[i].im, change.im));
        }
    }
    g->doubt = splat(0);
    for (int i = 0; i < n; i++) {
        vec error = splat(0);
        for (int index = 0; index < d; index++) {
            const vec *entries = g->matrix + i * n + 2 * index;
            error = vec_fma(share_in_row(g, index, vec_cx_of(entries[0], entries[1])),
                            vec_add(g->terms[index].error, splat(DBL_EPSILON)), error);
        }
        /* A residual that is still large shows modes that are not independent. */
        g->doubt = vec_fma(vec_div(vec_cx_size(residual[i]), error), splat(0.25 / n), g->doubt);
        error = vec_add(error, vec_cx_size(residual[i]));
        for (int j = 0; j < n; j++)
            error = vec_fma(noise[i * n + j], vec_cx_size(g->amplitudes[j]), error);
        check_error_range(g, error, 1 / CELL_RANGE / CELL_RANGE);
        covariance[i * (n + 1)] = vec_scale(vec_fma(error, error, covariance[i * (n + 1)]), VARIANCE_FLOOR);
    }
    carry_covariance(g, g->covariance, g->inverse, covariance, NULL);
    for (int i = 0; i < n; i++)
        check_error_range(g, g->covariance[i * (n + 1)], TINY);
}

/* An oscillating mode's exponential at the station in `sums`. Adds its rounding to *error. */
INLINE vec_cx group_exponential(modal_group *g, const group_term *m, double lever, vec *error)
{
    const wide unit = in_turns(wide_of(1));
    const vec_cx mean = summed(g, SERIES_EXPONENT);
    const vec growth = vec_fma(mean.re, splat(lever), m->growth), last = vec_scale(mean.im, lever);
    const vec own = vec_cx_size(vec_cx_of(vec_scale(mean.re, lever), last));
    const vec whole = vec_fma(g->k, splat(fabs(m->turns.hi)), vec_add(own, vec_abs(m->phase_at_entry)));
    vec turns = product_in_turns(g->k, splat(m->turns.hi), splat(m->turns.lo));
    turns = vec_add(turns, product_in_turns(last, splat(unit.hi), splat(unit.lo)));
    turns = vec_sub(turns, product_in_turns(m->phase_at_entry, splat(unit.hi), splat(unit.lo)));
    *error = vec_fma(vec_add(vec_add(own, vec_cx_size(vec_cx_of(growth, m->phase))), splat(4)),
                     splat(2 * ROUNDOFF), vec_fma(whole, splat(TURN * CONSTANT_PHASE_ERROR), *error));
    g->doubt =
        vec_fma(vec_abs(growth), splat(1 / MAX_GROWTH), vec_fma(whole, splat(1 / GROUP_TURNS), g->doubt));
    return vec_cx_exp(growth, vec_fma(m->phase, splat(unit.hi), turns));
}

/* One branch's columns of W at a station, for the first `rows` components, and its share of `added`. */
INLINE void find_group_columns(modal_group *g, const station *at, int index, int rows)
{
    const description *spec = spec_of(g->tables->model);
    const branch *b = &g->tables->branches[index];
    const group_term *m = &g->terms[index];
    vec drift = vec_fma(g->k, splat(m->slip), vec_add(m->drift, splat(ROUNDOFF)));
    vec_cx wave = vec_cx_of(splat(0), splat(0)), sizes = wave;
    sum_station(g->sums, &at->branches[index], spec, b, m->inverse);
#if WITH_REDUCED
    flow_state slow = g->flow.now;
    if (b->is_zero) {
        advance_flow(&slow, &g->flow, at->tau, g->amplitudes + 2 * index);
        sizes = flow_sizes(&slow, g->amplitudes + 2 * index);
    }
#endif
    if (!b->is_zero) {
        wave = group_exponential(g, m, at->tau - at->within->pivot, &drift);
        sizes.re = share_in_row(g, index, wave); /* for both columns */
    }
    const vec of_outputs =
        rows > spec->dim ? series_error_in_lanes(spec, &at->within->pieces[index], 1, m->inverse) : m->error;
    for (int row = 0; row < rows; row++) {
        const int is_output = row >= spec->dim;
        vec_cx prefactors[2], noise[2];
        find_table_errors(g, index, row, &noise[0], &noise[1]);
        find_prefactors(g, b, row, &prefactors[0], &prefactors[1]);
        FOR_UNROLLED (int level = 0; level < 2; level++) {
            const int i = level * rows + row;
            vec_cx entries = vec_cx_mul(prefactors[level], wave);
            vec error = vec_fma(noise[level].re, sizes.re, vec_mul(noise[level].im, sizes.im));
#if WITH_REDUCED
            if (b->is_zero) {
                entries = pair_times(prefactors[level], slow.transfer);
                error = vec_add(error, flow_error(prefactors[level], &slow));
            }
#endif
            set_pair(g->matrix + i * spec->states + 2 * index, entries);
            error = vec_fma(share_in_row(g, index, entries),
                            vec_add(drift, is_output ? of_outputs : m->error), error);
            g->added[i] = index ? vec_add(g->added[i], error) : error;
        }
    }
}

/* Sets `values` and their errors for the first `rows` components. If the group `stops`, sets `states` too. */
SHORTCUT_TARGET static void observe_group(modal_group *g, const station *at, int rows, int stops)
{
    const int n = spec_of(g->tables->model)->states;
    for (int index = 0; 2 * index < n; index++)
        find_group_columns(g, at, index, rows);
    for (int i = 0; i < 2 * rows; i++) {
        const vec *row = g->matrix + i * n;
        g->values[i] = row_times_states(row, g->amplitudes, n);
        FOR_UNROLLED (int j = 0; j < n; j++)
            g->product[j] = rows_times(row, g->covariance + j, n, n);
        g->variances[i] = vec_fma(g->added[i], g->added[i], vec_abs(rows_times(g->product, row, 1, n)));
        check_error_range(g, g->variances[i], TINY);
    }
    if (!stops)
        return;
    for (int i = 0; i < n; i++) {
        vec_store(g->states.re + i * LANES, g->values[i].re);
        vec_store(g->states.im + i * LANES, g->values[i].im);
    }
    carry_covariance(g, (vec *)g->states.covariance, g->matrix, g->covariance, g->added);
}

#endif
