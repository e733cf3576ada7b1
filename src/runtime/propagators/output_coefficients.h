/* The coefficients of the outputs, at one point or a row of them. Most are good to rounding. One whose terms
   cancel is taken again in double-double, and what that still loses counts among the errors of its output. */
#ifndef FSNC_OUTPUT_COEFFICIENTS_H
#define FSNC_OUTPUT_COEFFICIENTS_H
#include "runtime/propagators/output_queue.h"

/* Leaves the values in `at`, and with two terms the slopes. If they cancel, expand them again precisely. */
static int outputs_cancel(arithmetic *at, double k, double tau, double unit, int terms)
{
    int cancels = 0;
    set_wavenumber(at, k);
    expand(at, wide_of(tau), unit, terms, 0);
    for (int i = 0; i < at->source->results; i++) {
        value c = at->results[i];
        cancels |= c->rounding > TOLERABLE_CANCELLATION * DBL_EPSILON * fabs(wide_term(c, 0).hi);
    }
    return cancels;
}

/* Sets the error of each coefficient, which is zero for one that has a root here: it is lost in a rounding
   that is far below its value nearby. */
static void find_output_roundings(arithmetic *at, double tau, double nearby, double *roundings)
{
    expand_at_point(at, wide_of(nearby));
    for (int i = 0; i < at->source->results; i++) {
        value c = at->results[i];
        roundings[i] = times_two_to(ROOT_CONTRAST * fabs(wide_term(c, 0).hi) - c->rounding, c->exponent);
    }
    expand_at_point(at, wide_of(tau));
    for (int i = 0; i < at->source->results; i++) {
        value c = at->results[i];
        const double rounding = times_two_to(c->rounding, c->exponent);
        roundings[i] = fabs(wide_term(c, 0).hi) <= c->rounding && rounding < roundings[i] ? 0 : rounding;
    }
}

typedef struct {
    double tau, unit; /* of the expansion that they belong to */
    int cancels;
    double *roundings; /* set if they cancel */
} output_errors;

static void expand_outputs_with_errors(arithmetic *at, double k, double tau, double unit, output_errors *e)
{
    /* A batch asks for the same point again and again. */
    if (unit == e->unit && tau == e->tau && !at->reads_k && at->terms == 2 && at->centre.hi == tau &&
        at->half == unit)
        return;
    e->tau = tau;
    e->unit = unit;
    e->cancels = outputs_cancel(at, k, tau, unit, 2);
    if (!e->cancels)
        return;
    find_output_roundings(at, tau, tau + ROOT_NEIGHBOUR * (tau != 0 ? tau : unit), e->roundings);
    expand(at, wide_of(tau), unit, 2, 2);
}

/* One expansion for many points in a row. */
typedef struct {
    arena *memory;
    arithmetic *series; /* NULL until it is needed */
    double rounding;    /* relative, at any of the points; zero if the series do not serve them */
} output_span;

/* For the next `count` points, before they are judged. */
static void span_outputs(output_span *s, const output_queue *q, ptrdiff_t count)
{
    const program *outputs = &spec_of(q->of->model)->outputs;
    s->rounding = 0;
    if (count <= FEW_POINTS || !outputs->results)
        return;
#if WITH_CHOICES
    if (spec_of(q->of->model)->outputs_can_jump) /* a series has only one piece */
        return;
#endif
    if (!s->series && (s->series = TAKE_RAW(s->memory, arithmetic, 1)) != NULL)
        arithmetic_init(s->series, q->of->model, outputs, SPAN_TERMS, s->memory);
    const double half = pending(q, count - 1)->tau / 2 - pending(q, 0)->tau / 2;
    /* In a narrower span, an edge could hide in the rounding of the ends. */
    if (s->memory->failed || fabs(half) <= EDGE_WINDOW * fabs(pending(q, 0)->tau))
        return;
    s->series->negligible = ROUNDOFF * NEGLIGIBLE_TERM;
    set_wavenumber(s->series, q->of->k);
    expand(s->series, wide_of(pending(q, 0)->tau + half), SPAN_STRETCH * half, SPAN_TERMS, 0);
    if (!covers_interval(s->series) || !has_converged(s->series))
        return;
    double worst = ROUNDOFF;
    for (int i = 0; i < outputs->results; i++) {
        value c = s->series->results[i];
        const double least = greater(0, 2 * fabs(taylor_at(c, 0)) - c->size);
        worst = c->length ? greater(worst, (c->rounding + c->truncation + DBL_MIN) / least) : worst;
    }
    s->rounding = worst <= TOLERABLE_CANCELLATION * DBL_EPSILON ? worst : 0;
}

/* Adds what the errors of the coefficients do to the outputs of the point in hand. */
static void count_output_roundings(output_queue *q, const double *roundings)
{
    const description *spec = spec_of(q->of->model);
    for (int i = 0; i < spec->outputs.results; i++) {
        const entry *e = &spec->entries[spec->equations.results + i];
        const double factor = e->column == unknown_count(spec)
                                  ? 1 / q->scale
                                  : cx_size(q->values[e->derivative * spec->size + e->column]);
        q->errors[e->row] += factor * entry_weight(q->of->k, e->k_power, roundings[i], 1, 0);
    }
}

#endif
