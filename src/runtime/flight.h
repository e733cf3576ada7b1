/* The solution as a sum of all 2d modes, while the series holds. */
#ifndef FSNC_FLIGHT_H
#define FSNC_FLIGHT_H
#include "carrier.h"
#include "delivery.h"
#include "frequency.h"
#include "trust.h"

/* A carrier, and its share of the solution. */
typedef struct {
    carrier modes;
    int mirrored;      /* its modes are the complex conjugates of the previous passenger's */
    vec amplitude;     /* of a simple mode; otherwise the reduced state has it */
    cx exponent;       /* gained from the start of the jump to `from` */
    cx at_from;        /* the panel's own exponent there */
    int refined;       /* on this panel the phase is too large for the tables */
    double doubt;      /* the series' relative error on this panel */
    double drift;      /* the error of `exponent` */
    collapsed *series; /* for many points on one panel */
    int is_collapsed;
    cx *motion; /* and on one leg: the Taylor series of the reduced state, by component */
} passenger;

typedef struct {
    const instance *model;
    int count;
    passenger *passengers;
    refiner phases;
    cx *matrix, *copy, *sides;
    vec *state;
    double *doubts; /* by branch, on the panel that was last found trusted */
    double k, accuracy, step_accuracy;
    double from; /* where it entered the current panel */
    double rate; /* the highest frequency there */
    uint32_t seed;
} flight;

static void flight_init(flight *f, const instance *model, arena *memory)
{
    int n = 2 * model->spec->dim;
    f->model = model;
    f->count = 0;
    f->passengers = TAKE_RAW(memory, passenger, 2 * model->branch_count);
    for (int index = 0; index < model->branch_count && f->passengers; index++) {
        const branch *b = &model->branches[index];
        for (int sign = 1; sign >= (b->is_zero || model->has_linear_term ? 1 : -1); sign -= 2) {
            passenger *p = &f->passengers[f->count++];
            p->mirrored = sign < 0 && b->terms == TERMS_ALTERNATE;
            carrier_init(&p->modes, model, index, sign, p->mirrored ? 0 : 1 + (b->terms == TERMS_ALTERNATE),
                         memory);
            p->modes.order = solve_depth(model->spec);
            p->series = p->mirrored ? NULL : TAKE_RAW(memory, collapsed, b->series_count);
            p->motion = is_reduced(b) ? TAKE_RAW(memory, cx, (size_t)b->width * MOST_PROPAGATOR_TERMS) : NULL;
        }
    }
    refiner_init(&f->phases, model, memory);
    f->matrix = TAKE_RAW(memory, cx, (size_t)n * n);
    f->copy = TAKE_RAW(memory, cx, (size_t)n * n);
    f->sides = TAKE_RAW(memory, cx, 2 * n);
    f->state = TAKE_RAW(memory, vec, n);
    f->doubts = TAKE_RAW(memory, double, model->branch_count);
}

static inline double series_doubt(const description *spec, const double *trust, double k_sigma)
{
    double small = lesser(1 / k_sigma, 1e150), square = small * small, even = 0, odd = 0;
    for (int j = trust_length(spec) - 2; j >= 0; j -= 2) {
        even = even * square + trust[j];
        odd = odd * square + trust[j + 1];
    }
    return even + small * odd;
}

/* Whether the series holds on the whole panel. With less than a radian on it, modes would cancel. */
static int is_trusted(flight *f, const panel *within)
{
    double fastest = 0;
    for (int b = 0; b < f->model->branch_count; b++) {
        f->doubts[b] = series_doubt(f->model->spec, within->pieces[b].trust, f->k * within->pieces[b].sigma);
        if (!(f->doubts[b] <= f->accuracy))
            return 0;
        fastest = greater(fastest, cx_size(within->pieces[b].frequency));
    }
    return 2 * f->k * fastest * within->half >= 1;
}

static cx panel_exponent(passenger *p, double tau)
{
    carrier *c = &p->modes;
    if (tau == c->within->pivot || c->of->is_zero)
        return cx_of(0, 0);
    double *leading = &c->weights.by_parity[(c->weights.lift - 1) & 1][(c->weights.lift - 1) >> 1],
           held = *leading;
    *leading = p->refined ? 0 : held;
    cx mean = carrier_sum(c, SERIES_EXPONENT, place_in(c->within, tau).x);
    *leading = held;
    return cx_scale(mean, tau - c->within->pivot);
}

/* The exponent from the start of the jump to a point of the current panel, with its phase reduced. */
static cx exponent_to(flight *f, passenger *p, double tau)
{
    const carrier *c = &p->modes;
    if (c->of->is_zero)
        return cx_of(0, 0);
    cx sum = cx_add(p->exponent, cx_sub(panel_exponent(p, tau), p->at_from));
    wide_cx lead = widened(cx_of(0, 0));
    if (c->of->steady) {
        lead = wide_cx_scale(c->of->frequency, exact_sum(tau, -f->from));
    } else if (p->refined) {
        lead = refined_phase(&f->phases, c->within, c->index, f->from, tau);
        lead.im = in_turns(lead.im);
    }
    lead = wide_cx_scale(lead, wide_of(c->sign * f->k));
    return cx_of(sum.re + lead.re.hi, reduced_angle(wide_add(lead.im, in_turns(wide_of(sum.im)))));
}

static void flight_enter(flight *f, const panel *within, double tau)
{
    f->from = tau;
    f->rate = 0;
    for (passenger *p = f->passengers; p < f->passengers + f->count; p++) {
        const piece *own = &within->pieces[p->modes.index];
        if (!p->mirrored)
            carrier_enter(&p->modes, within);
        double frequency = f->k * cx_size(own->frequency), phase = 2 * within->half * frequency;
        double rounding = phase * (p->modes.of->steady ? 1e-27 : own->phase_noise);
        p->is_collapsed = 0;
        p->refined = !p->modes.of->steady && rounding > 5 * f->accuracy;
        p->doubt = f->doubts[p->modes.index];
        p->drift += p->doubt / 4 + (p->refined ? 1e-20 * phase : rounding) + DBL_EPSILON;
        if (!p->mirrored)
            p->at_from = panel_exponent(p, tau);
        f->rate = greater(f->rate, frequency);
    }
}

static void flight_leave(flight *f, double edge)
{
    for (passenger *p = f->passengers; p < f->passengers + f->count; p++)
        p->exponent = p->mirrored ? cx_conj(p[-1].exponent) : exponent_to(f, p, edge);
}

static void flight_columns(flight *f, int rows, double tau)
{
    for (passenger *p = f->passengers; p < f->passengers + f->count; p++) {
        if (!p->mirrored)
            carrier_columns(&p->modes, rows, tau);
        for (int i = 0; p->mirrored && i < rows * p->modes.of->width; i++) {
            p->modes.values[i] = cx_conj(p[-1].modes.values[i]);
            p->modes.slopes[i] = cx_conj(p[-1].modes.slopes[i]);
        }
    }
}

/* The first `rows` components of the solution, with the series' errors added to their shadows. */
static void flight_state(flight *f, int rows, double tau, vec *values, vec *slopes)
{
    int d = f->model->spec->dim;
    cx phase = cx_of(1, 0);
    flight_columns(f, rows, tau);
    for (int row = 0; row < rows; row++)
        values[row] = slopes[row] = splat(0);
    for (passenger *p = f->passengers; p < f->passengers + f->count; p++) {
        const carrier *c = &p->modes;
        int width = c->of->width;
        phase = p->mirrored ? cx_conj(phase) : c->of->is_zero ? cx_of(1, 0) : cx_exp(exponent_to(f, p, tau));
        const propagator *reduced = is_reduced(c->of) ? &p[-p->mirrored].modes.reduced : NULL;
        const piece *own = &f->passengers->modes.within->pieces[c->index];
        double drift = p->drift + (reduced ? reduced->drift : 0);
        double output_doubt =
            rows > d
                ? series_doubt(f->model->spec, own->trust + trust_length(f->model->spec), f->k * own->sigma)
                : 0;
        if (reduced && !p->mirrored)
            propagator_states(&p->modes.reduced, tau, f->state);
        for (int j = 0; j < width; j++) {
            vec share = !reduced ? p->amplitude : p->mirrored ? state_conj(f->state[width + j]) : f->state[j];
            share = state_times(share, phase);
            share = vec_add(share, state_error(drift * value_size(share), &f->seed));
            for (int i = 0; i < 2 * rows; i++) {
                vec *sum = &(i % 2 ? slopes : values)[i / 2];
                vec part = state_times(share, (i % 2 ? c->slopes : c->values)[i / 2 * width + j]);
                double doubt = (i < 2 * d ? p->doubt : output_doubt) + DBL_EPSILON;
                *sum = vec_add(vec_add(*sum, part), state_error(doubt * value_size(part), &f->seed));
            }
        }
    }
}

/* Replaces a state by the amplitudes of its modes. */
static int find_amplitudes(flight *f, cx *sides)
{
    int n = 2 * f->model->spec->dim;
    memcpy(f->copy, f->matrix, sizeof(cx) * n * n);
    return divide_left(f->copy, n, sides, 1);
}

/* What the amplitudes miss of each component of the state, and how uncertain that component's sum is.
   Returns whether all misses are at the level of rounding. */
static int measure_misses(const flight *f, const vec *state, const cx *amplitudes, cx *misses, double *doubts)
{
    int n = 2 * f->model->spec->dim, settled = 1;
    for (int i = 0; i < n; i++) {
        int column = 0;
        misses[i] = state_value(state[i]);
        doubts[i] = 0;
        for (const passenger *p = f->passengers; p < f->passengers + f->count; p++)
            for (int j = 0; j < p->modes.of->width; j++, column++) {
                cx part = cx_mul(f->matrix[i * n + column], amplitudes[column]);
                misses[i] = cx_sub(misses[i], part);
                doubts[i] += (p->doubt + DBL_EPSILON) * cx_size(part);
            }
        settled &= cx_size(misses[i]) <= 4 * doubts[i];
    }
    return settled;
}

/* Splits a state (f, f') into modes at the entry point. Returns zero if they are not independent. */
static int flight_project(flight *f, const vec *state)
{
    int d = f->model->spec->dim, n = 2 * d, column = 0;
    cx *amplitudes = f->sides, *shadows = f->sides + n;
    double doubts[2 * MAX_UNKNOWNS];
    flight_columns(f, d, f->from);
    for (const passenger *p = f->passengers; p < f->passengers + f->count; p++)
        for (int j = 0, width = p->modes.of->width; j < width; j++, column++)
            for (int i = 0; i < n; i++)
                f->matrix[i * n + column] = (i < d ? p->modes.values : p->modes.slopes)[i % d * width + j];
    /* Modes of very different sizes need the solution refined. */
    memset(amplitudes, 0, n * sizeof *amplitudes);
    for (int round = 0; !measure_misses(f, state, amplitudes, shadows, doubts); round++) {
        if (round == 3 || !find_amplitudes(f, shadows))
            return 0;
        for (int i = 0; i < n; i++)
            amplitudes[i] = cx_add(amplitudes[i], shadows[i]);
    }
    for (int i = 0; i < n; i++)
        shadows[i] = state_shadow(vec_add(state[i], state_error(doubts[i] + cx_size(shadows[i]), &f->seed)));
    if (!find_amplitudes(f, shadows))
        return 0;
    column = 0;
    for (passenger *p = f->passengers; p < f->passengers + f->count; p++) {
        int width = p->modes.of->width;
        propagator *reduced = is_reduced(p->modes.of) ? &p[-p->mirrored].modes.reduced : NULL;
        if (reduced)
            propagator_restart(reduced, f->from, f->step_accuracy);
        for (int j = 0; j < width; j++, column++) {
            p->amplitude = state_of(amplitudes[column], shadows[column]);
            if (reduced)
                reduced->states[p->mirrored * width + j] =
                    p->mirrored ? state_conj(p->amplitude) : p->amplitude;
        }
    }
    return 1;
}

#endif
