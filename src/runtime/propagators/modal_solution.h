/* The solution as a sum of all 2d modes, where the series holds: y(tau) = W(tau) a, with the amplitudes
   a = W^-1 y found on entry. A column of W is a mode's prefactor times its exponential, and for a reduced
   branch times the transfer matrix of its reduced system. Meanwhile the trajectory's covariance is that of a.
 */
#ifndef FSNC_MODAL_SOLUTION_H
#define FSNC_MODAL_SOLUTION_H
#include "runtime/arithmetic/k_lanes.h"
#include "runtime/propagators/jump_rules.h"
#include "runtime/propagators/point_lanes.h"
#include "runtime/series/branch_sums.h"
#include "runtime/series/frequency.h"
#include "runtime/series/truncation_error.h"
#if WITH_REDUCED
#include "runtime/series/reduced.h"
#endif

enum { MOTION_TERMS = MOST_STEP_TERMS + 1 };

/* A real polynomial, and the vectors that it multiplies or sets: see modal_lanes.h. */
typedef struct {
    const double *c;
    double *lanes;
} lane_factor;

/* One branch's share. If it is paired, its conjugate modes take the columns after its own. */
typedef struct {
    branch_sums sums;
    int first_column, copies;
    wide_cx exponent;  /* gained up to `from` */
    cx mean_at_from;   /* see mean_exponent */
    double rounding;   /* of the exponent that was found last */
    int is_refined;    /* on this panel the phase is too large for the tables */
    double error;      /* of the series on this panel, relative to the mode */
    double next_error; /* on the panel that was looked at last */
    double drift;      /* of the exponent so far */
    double shift;      /* of the phase, in a blind run */
    collapsed *series; /* for many points on one panel; set if `sums` has its prefactors */
    wide turns;        /* then also: of a constant frequency, for each unit of the variable */
#if WITH_REDUCED
    reduced_flow
        flow; /* its columns: the state; the conjugate of the pair's; the transfer matrix since entry */
    cx *state;
    double *motion; /* the series of its amplitudes, which the next lists */
    lane_factor *motions, *motions_end;
#endif
} modal_term;

typedef struct {
    region *tables;
    const trajectory *of;
    modal_term *terms, *terms_end;
    rayleigh phases;
    const panel *within, *nearby;
    int panels;  /* that this jump has entered */
    double from; /* where it entered this panel */
    cx *matrix;  /* W: the values of all components, then their slopes */
    cx *amplitudes, *inverse, *scratch;
    double *added;
    double *lanes; /* amplitudes and multipliers, for many points */
    lane_factor *factors;
    const panel *refused;
#if WITH_CHOICES
    observer results; /* for outputs that can jump: only their conditions can tell the piece at a point */
#endif
} modal_solution;

static void modal_init(modal_solution *s, region *r, arena *memory)
{
    const description *spec = spec_of(r->model);
    const int n = spec->states;
    s->tables = r;
    s->nearby = &r->origin;
    s->terms = TAKE_RAW(memory, modal_term, r->branch_count);
    for (int index = 0, column = 0; index < r->branch_count && s->terms; index++) {
        const branch *b = &r->branches[index];
        modal_term *m = &s->terms[index];
        s->terms_end = m + 1;
        sums_init(&m->sums, r, index, memory);
        m->sums.order = solve_depth(spec);
        m->first_column = column;
        m->copies = 1 + b->is_paired;
        m->series = TAKE_RAW(memory, collapsed, b->series_count);
        column += m->copies * b->width;
#if WITH_REDUCED
        if (!is_reduced(b))
            continue;
        reduced_init(&m->flow, &m->sums, m->copies, m->copies + b->width, memory);
        m->flow.tables = r;
        m->state = TAKE_RAW(memory, cx, (size_t)b->width * m->flow.columns);
        m->motion = TAKE_RAW(memory, double, (size_t)4 * b->width * MOTION_TERMS);
        m->motions = TAKE_RAW(memory, lane_factor, 4 * b->width);
#endif
    }
    rayleigh_init(&s->phases, r->model, memory);
    s->matrix = TAKE_RAW(memory, cx, (size_t)2 * spec->size * n);
    s->amplitudes = TAKE_RAW(memory, cx, n);
    s->inverse = TAKE_RAW(memory, cx, (size_t)n * n);
    s->scratch = TAKE_RAW(memory, cx, (size_t)n * n);
    s->added = TAKE_RAW(memory, double, n);
    s->lanes = TAKE_RAW(memory, double, 4 * n * SLOPED_VECTORS * MOST_POINTS_IN_HAND);
    s->factors = TAKE_RAW(memory, lane_factor, (size_t)spec->size * (2 * n + 3));
#if WITH_CHOICES
    if (spec->outputs_can_jump)
        observer_init(&s->results, r->model, memory);
#endif
}

/* The tables' exponent at a point, over its distance from the pivot. */
static cx mean_exponent(modal_term *m, double tau)
{
    branch_sums *s = &m->sums;
    if (s->of->is_zero)
        return cx_of(0, 0);
    place at = place_in(s->within, tau);
    double leading = K_POWER(&s->weights, -1);
    K_POWER(&s->weights, -1) = m->is_refined ? 0 : leading;
    cx mean = sum_at(s, SERIES_EXPONENT, &at);
    K_POWER(&s->weights, -1) = leading;
    return mean;
}

/* Makes the tables of the current panel ready, which a panel that is merely passed does not need. */
static void read_panel(modal_solution *s)
{
    for (modal_term *m = s->terms; m < s->terms_end; m++)
        if (m->sums.within != s->within) {
            sums_enter(&m->sums, s->within);
            m->mean_at_from = s->from == s->within->pivot ? cx_of(0, 0) : mean_exponent(m, s->from);
        }
}

/* A blind run does not mind the phase. */
INLINE double exponent_rounding(const modal_solution *s, const modal_term *m, cx part)
{
    return 2 * ROUNDOFF * (fabs(part.re) + (s->of->allowed.blind_run && m->copies > 1 ? 0 : fabs(part.im)));
}

/* The exponent from the entry to a point of the current panel. */
static wide_cx exponent_to(modal_solution *s, modal_term *m, double tau)
{
    /* In this form a constant rate loses nothing to a distant pivot. */
    const cx mean = mean_exponent(m, tau), change = cx_sub(mean, m->mean_at_from);
    const double lever = s->from - s->within->pivot, way = tau - s->from;
    const cx gained = cx_add(cx_scale(mean, way), cx_scale(change, lever));
    const cx terms = cx_of(mean.re * (fabs(way) + (change.re != 0) * fabs(lever)),
                           mean.im * (fabs(way) + (change.im != 0) * fabs(lever)));
    wide_cx sum = wide_cx_add(m->exponent, widened(gained));
    m->rounding = exponent_rounding(s, m, terms);
    if (piece_of(&m->sums)->is_constant)
        return wide_cx_add(sum, wide_cx_scale(piece_of(&m->sums)->constant,
                                              wide_mul(exact_sum(tau, -s->from), wide_of(m->sums.k))));
#if WITH_VARYING_FREQUENCY
    if (m->is_refined)
        sum = wide_cx_add(
            sum, wide_cx_scale(refined_phase(&s->phases, s->tables, s->within, m->sums.index, s->from, tau),
                               wide_of(m->sums.k)));
#endif
    return sum;
}

INLINE cx reduced_exponent(wide_cx exponent)
{
    return cx_of(exponent.re.hi, reduced_angle(in_turns(exponent.im)));
}

/* Row i of one term's columns of W, from its prefactors. Returns the error that its reduced system brings. */
INLINE double term_columns(const modal_term *m, const cx *prefactors, cx exponential, int has_moved, cx *row)
{
    const int width = m->sums.of->width;
    double error = 0;
    for (int j = 0; j < width; j++) {
        cx sum = prefactors[j];
#if WITH_REDUCED
        if (has_moved && is_reduced(m->sums.of)) {
            sum = cx_of(0, 0);
            for (int l = 0; l < width; l++)
                sum = cx_addmul(sum, prefactors[l], m->state[l * m->flow.columns + m->copies + j]);
            error += cx_size(prefactors[j]) * m->flow.bounds[j];
        }
#endif
        row[j] = cx_mul(sum, exponential);
        if (m->copies > 1)
            row[width + j] = cx_conj(row[j]);
    }
    return has_moved * error * cx_size(exponential);
}

/* The size of what multiplies column j of a term's prefactor: on entry, or at the point in hand. */
INLINE double column_amplitude(const modal_solution *s, const modal_term *m, int j, int has_moved)
{
    const cx *own = s->amplitudes + m->first_column + j;
#if WITH_REDUCED
    if (has_moved && is_reduced(m->sums.of))
        return total_size(m->state + j * m->flow.columns, m->copies);
#else
    (void)has_moved;
#endif
    return cx_size(*own) + (m->copies > 1 ? cx_size(own[m->sums.of->width]) : 0);
}

/* Adds the errors that do not vanish where a prefactor does, to those of `rows` values and then their slopes.
   The noise of a prefactor's derivative matters little to a mode that turns by many radians on the panel. */
static void count_table_errors(const modal_solution *s, const modal_term *m, const place *at, int rows,
                               int has_moved, double growth, double *errors)
{
    const branch *b = m->sums.of;
    const piece *p = piece_of(&m->sums);
    const double phase = m->sums.k * cx_size(p->frequency) * s->within->half,
                 rate = (phase + 1) / s->within->half;
    const double gain = phase <= QUICK_PANEL_PHASE ? slope_gain(at) : 0;
    for (int j = 0; j < b->width; j++) {
        const double size = growth * column_amplitude(s, m, j, has_moved);
        for (int i = 0; i < rows; i++) {
            const int series = value_series(b, i, j), is_output = i >= m->sums.spec->dim;
            const double extent = m->sums.prefactors
                                      ? m->series[series].extent
                                      : series_extent_on_panel(p, series, m->sums.order, &m->sums.weights);
            const double error = size * extent * (extent_rounding(is_output) + PREFACTOR_FLOOR * m->error);
            errors[i] += error;
            errors[rows + i] += error * rate;
            if (!is_output && gain > 0)
                errors[rows + i] += size * gain * slope_noise(p, series, &m->sums.weights);
        }
    }
}

/* Sets W for the first `rows` components at a point. Before the amplitudes are known, `errors` is NULL;
   afterwards it takes what the series adds to the error of each value, and then of each slope. */
static void find_columns(modal_solution *s, int rows, double tau, double *errors)
{
    const description *spec = spec_of(s->tables->model);
    const int n = spec->states;
    place at = place_in(s->within, tau);
    read_panel(s);
    for (int i = 0; i < 2 * rows && errors; i++)
        errors[i] = 0;
    for (modal_term *m = s->terms; m < s->terms_end; m++) {
        const int width = m->sums.of->width;
        cx exponential = errors && !m->sums.of->is_zero
                             ? cx_exp(cx_add(reduced_exponent(exponent_to(s, m, tau)), cx_of(0, m->shift)))
                             : cx_of(1, 0);
        double of_outputs = rows > spec->dim ? series_error(spec, piece_of(&m->sums), 1, m->sums.k) : 0;
        sum_columns(&m->sums, rows, &at, m->sums.values, m->sums.slopes);
#if WITH_REDUCED
        if (errors && is_reduced(m->sums.of))
            reduced_state_at(&m->flow, tau, m->state);
#endif
        for (int i = 0; i < 2 * rows; i++) {
            const cx *prefactors =
                i < rows ? m->sums.values + i * width : m->sums.slopes + (i - rows) * width;
            cx *row = s->matrix + i * n + m->first_column;
            double error = term_columns(m, prefactors, exponential, errors != NULL, row), size = 0;
            for (int j = 0; j < m->copies * width && errors; j++)
                size += cx_size(cx_mul(row[j], s->amplitudes[m->first_column + j]));
            if (errors)
                errors[i] += error + size * (m->drift + m->rounding + ROUNDOFF +
                                             ((i < rows ? i : i - rows) < spec->dim ? m->error : of_outputs));
        }
        if (errors)
            count_table_errors(s, m, &at, rows, 1, cx_size(exponential), errors);
    }
}

/* Improves the amplitudes by their residual. Leaves the error of each component of W a in `added`, and
   returns whether the residual was at that level already. */
static int refine_amplitudes(modal_solution *s, const cx *state)
{
    const int n = spec_of(s->tables->model)->states;
    int is_settled = 1;
    cx *residual = s->scratch, *correction = s->scratch + n;
    for (int i = 0; i < n; i++) {
        double error = 0;
        residual[i] = state[i];
        for (const modal_term *m = s->terms; m < s->terms_end; m++)
            for (int j = m->first_column; j < m->first_column + m->copies * m->sums.of->width; j++) {
                cx part = cx_mul(s->matrix[i * n + j], s->amplitudes[j]);
                residual[i] = cx_sub(residual[i], part);
                error += (m->error + DBL_EPSILON) * cx_size(part);
            }
        is_settled &= cx_size(residual[i]) <= 4 * error;
        s->added[i] = error + cx_size(residual[i]);
    }
    multiply(correction, s->inverse, residual, n, n, 1);
    for (int i = 0; i < n && !is_settled; i++)
        s->amplitudes[i] = cx_add(s->amplitudes[i], correction[i]);
    return is_settled;
}

/* Splits the trajectory's state into modes. Returns zero, and changes nothing, if they are not independent.
 */
static int project(modal_solution *s, trajectory *t)
{
    const description *spec = spec_of(t->model);
    const int n = spec->states;
    find_columns(s, spec->dim, t->tau, NULL);
    if (!invert(s->inverse, s->matrix, n, s->scratch))
        return 0;
    multiply(s->amplitudes, s->inverse, t->state, n, n, 1);
    for (int round = 0; !refine_amplitudes(s, t->state); round++) /* modes of very different sizes need it */
        if (round == 2)
            return 0;
    const place at = place_in(s->within, t->tau);
    for (const modal_term *m = s->terms; m < s->terms_end; m++)
        count_table_errors(s, m, &at, spec->dim, 0, 1, s->added);
    uncertainty_add(&t->errors, s->added);
    memset(s->added, 0, sizeof(double) * n);
    uncertainty_carry(&t->errors, s->inverse, s->added);
#if WITH_REDUCED
    for (modal_term *m = s->terms; m < s->terms_end; m++) {
        if (!is_reduced(m->sums.of))
            continue;
        reduced_flow *f = &m->flow;
        cx *own = s->amplitudes + m->first_column;
        int is_real = m->sums.of->is_zero && m->sums.of->terms == TERMS_REAL;
        for (int i = 0; i < n; i++)
            is_real &= t->state[i].im == 0;
        for (int j = 0; j < f->width && is_real; j++) /* what is left there is rounding */
            own[j].im = 0;
        reduced_restart(f, t->tau, reduced_accuracy(t->allowed.jump));
        for (int i = 0; i < m->copies * f->width; i++)
            f->state[i % f->width * f->columns + i / f->width] = i < f->width ? own[i] : cx_conj(own[i]);
    }
#endif
    return 1;
}

static void observe_modes(void *self, output_queue *q, double tau)
{
    modal_solution *s = (modal_solution *)self;
    const description *spec = spec_of(s->tables->model);
#if WITH_CHOICES
    if (spec->outputs_can_jump) {
        find_columns(s, spec->dim, tau, s->added);
        multiply(s->scratch, s->matrix, s->amplitudes, spec->states, spec->states, 1);
        observe_state(&s->results, q, tau, s->scratch, s->matrix, s->added);
        return;
    }
#endif
    find_columns(s, spec->size, tau, q->errors);
    multiply(q->values, s->matrix, s->amplitudes, 2 * spec->size, spec->states, 1);
    if (s->within->output_errors)
        count_output_roundings(q, s->within->output_errors);
    uncertainty_of(&s->of->errors, s->matrix, 2 * spec->size, q->errors);
}

#endif
