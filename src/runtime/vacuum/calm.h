/* A calm run is an interval on which the vacuum stays the vacuum. Nothing has to be propagated across one:
   the state at its end is the local vacuum there, but for phases and a mixing of the solutions that no result
   depends on. So the phase of a run costs neither time nor digits.

   A run is checked stretch by stretch. Each must be steady, and at its start, a station, the vacuum must be
   defined; the errors of the stations, and the jumps of the vacuum at edges, bound what the run excites. */
#ifndef FSNC_CALM_H
#define FSNC_CALM_H
#include "runtime/vacuum/ends.h"

typedef struct {
    cx *slope; /* Z */
    double error, rounding, slowest, fastest;
} station_state;

typedef struct {
    stretch_builder builder;
    double k, tolerance;
    const stretch *here;   /* the run has reached its start */
    const stretch *shared; /* the model's stretch that holds it, or NULL */
    stretch *own[2];       /* for those that the model does not keep */
    stretch *side;         /* for a point that is no station */
    int count, stations;
    double excited;
    station_state found; /* last */
    station_state known; /* at the start of `here`, if `is_known` */
    int is_known;
} calm_run;

static void calm_init(calm_run *c, const instance *model, arena *memory)
{
    const description *spec = spec_of(model);
    stretch_builder_init(&c->builder, model, memory);
    c->own[0] = new_stretch(spec, &c->builder.powers, memory);
    c->own[1] = new_stretch(spec, &c->builder.powers, memory);
    c->side = new_stretch(spec, &c->builder.powers, memory);
    c->found.slope = TAKE_RAW(memory, cx, (size_t)spec->dim * spec->dim);
    c->known.slope = TAKE_RAW(memory, cx, (size_t)spec->dim * spec->dim);
}

INLINE stretch *spare_stretch(const calm_run *c) { return c->own[c->here == c->own[0]]; }

/* NULL where the coefficients give out. *shared is what `shared` would become. */
static const stretch *following_stretch(calm_run *c, const stretch **shared)
{
    const stretch *last = c->here;
    *shared = c->shared;
    if (c->count++ > MOST_STRETCHES)
        return NULL;
    if (c->shared && c->shared->hi - last->hi <= 4 * EDGE_ROUNDINGS * DBL_EPSILON * fabs(last->hi) &&
        (*shared = shared_stretch(&c->builder, last = c->shared)) != NULL)
        return *shared;
    stretch *own = spare_stretch(c);
    if (!build_following(&c->builder, own, last))
        return NULL;
    own->hi = *shared ? lesser(own->hi, (*shared)->hi) : own->hi;
    return own;
}

/* Sets `found`. The shared series fails for a mass that is near k, or for lack of orders. Unless `insists`,
   the second is no matter: the solver has only a few more radians to go. */
static double find_slope(calm_run *c, const stretch *s, double limit, int insists)
{
    const int size = spec_of(c->builder.model)->dim * spec_of(c->builder.model)->dim;
    const double target =
        greater(STATION_BUDGET * c->tolerance / (1 + c->stations / 8.0) / (1 + c->stations / 32.0), ROUNDOFF);
    const vacuum_series *v = &s->vacuum;
    double ratio = c->k / v->unit, error = INFINITY;
    if (v->orders && ratio >= 1)
        error = sum_orders(v, size, c->k, target, c->found.slope);
    if (!(error <= limit) && (insists || !v->orders || ratio * v->slowest * s->half > LONG_PHASE / 3 ||
                              (ratio < 1 && c->known.slowest * s->half > LONG_PHASE / 3))) {
        expand_orders(&c->builder.vacuum, s, c->k, target, limit);
        v = &c->builder.vacuum.own;
        error = sum_orders(v, size, c->k, target, c->found.slope);
        ratio = 1;
    }
    c->found.rounding = v->rounding;
    c->found.slowest = v->slowest * ratio;
    c->found.fastest = v->fastest * ratio;
    return c->found.error = error;
}

static void keep_found(calm_run *c)
{
    const station_state held = c->known;
    c->known = c->found;
    c->found = held;
    c->is_known = 1;
}

/* A station that was passed as safe has not been looked at yet. */
static void know_station(calm_run *c)
{
    if (c->is_known)
        return;
    find_slope(c, c->here, c->tolerance, 1);
    keep_found(c);
}

/* Moves on to a station if the run can afford it. */
static int enter_station(calm_run *c, const stretch *next, int is_first)
{
    const double left = CALM_BUDGET * c->tolerance - c->excited;
    if (c->k >= next->safe_from && !is_first) {
        c->is_known = 0;
        c->known.slowest = c->k / next->vacuum.unit * next->vacuum.slowest;
        c->here = next;
        return 1;
    }
    const double resonance = c->stations > MANY_INTERVALS ? RESONANT_PHASE : 1;
    const double error = find_slope(c, next, left / resonance, is_first);
    const double jump = error <= left && !is_first && c->here->half < 0
                            ? mismatch(&c->builder.vacuum.frozen, c->found.slope, c->known.slope)
                            : 0;
    const double weight = error > RESONANT_NOISE / 4 ? resonance : 1;
    if (!(weight * error + jump <= left))
        return 0;
    keep_found(c);
    c->excited += weight * error + greater(0, jump - 2 * c->known.rounding);
    c->stations++;
    c->here = next;
    return 1;
}

/* Comes closer to whatever ends the run, if the solver would have far to go. */
static int shorten_stretch(calm_run *c)
{
    const stretch *s = c->here;
    stretch *own = spare_stretch(c);
    know_station(c);
    if (!(c->known.slowest * (s->hi - s->lo) > LONG_PHASE) &&
        !(c->known.slowest * s->half > LONG_PHASE && s->hi - s->lo < s->half))
        return 0;
    if (c->count++ > MOST_STRETCHES || !build_stretch(&c->builder, own, s->lo, s->half / 2))
        return 0;
    own->hi = lesser(own->hi, s->hi);
    c->here = own;
    return 1;
}

/* A shortcut of extend_run, through the safe stretches that the model has already. */
static void skip_safe_stretches(calm_run *c, double tau)
{
    const stretch *here = c->here, *next = here == c->shared ? PUBLISHED(here->next) : NULL, *last = NULL;
    int count = c->count;
    for (; next && tau > here->hi && c->k >= here->steady_from && c->k >= next->safe_from &&
           next->is_conserved && count <= MOST_STRETCHES;
         count++) {
        last = here = next;
        next = PUBLISHED(here->next);
    }
    c->count = count;
    if (last)
        enter_station(c, c->shared = last, 0);
}

/* Extends the run until it holds tau. Returns NO_VACUUM if it ends before. */
static int extend_run(calm_run *c, double tau)
{
    for (;;) {
        if (!c->here->is_conserved)
            return BAD_KINETIC;
        skip_safe_stretches(c, tau);
        if (tau <= c->here->lo)
            return SUCCESS;
        if (PUBLISHED(c->builder.model->is_interrupted))
            return INTERRUPTED;
        if (is_steady(&c->builder.vacuum, c->here, c->k)) {
            const stretch *shared, *next;
            if (tau <= c->here->hi)
                return SUCCESS;
            if ((next = following_stretch(c, &shared)) != NULL && !next->is_conserved)
                return BAD_KINETIC;
            if (next && enter_station(c, next, 0)) {
                c->shared = shared;
                continue;
            }
        }
        if (!shorten_stretch(c))
            return NO_VACUUM;
    }
}

/* The vacuum at any point, whose stretch is left in `side`; at an edge, that of the piece before. A stretch
   of less than a few radians shows too little of the coefficients, so it is widened if they allow. */
static int find_side_slope(calm_run *c, double tau, double limit, double *error)
{
    const instance *model = c->builder.model;
    const double sign = tau > model->range.domain[0] ? -1 : 1, half = widest_half(model, tau);
    if (!build_stretch(&c->builder, c->side, tau, sign * half))
        return HAS_POLE;
    *error = find_slope(c, c->side, limit, 1);
    const double phase = c->found.slowest * fabs(c->side->half);
    if (*error <= limit && phase < FEW_RADIANS / 4 && 2 * fabs(c->side->half) > half)
        *error = build_stretch(&c->builder, c->side, tau, c->side->half * FEW_RADIANS / phase)
                     ? find_slope(c, c->side, limit, 1)
                     : INFINITY;
    return !c->side->is_conserved ? BAD_KINETIC : *error <= limit ? SUCCESS : NO_VACUUM;
}

/* Begins a run at the lower end of the domain. */
static int begin_run(calm_run *c, double k, double tolerance)
{
    c->k = k;
    c->tolerance = tolerance;
    c->excited = c->count = c->stations = 0;
    give_wavenumber(&c->builder, k);
    c->here = c->shared = c->builder.model->stretches ? shared_stretch(&c->builder, NULL) : NULL;
    if (!c->here && !build_first(&c->builder, c->own[0]))
        return NO_VACUUM;
    c->here = c->here ? c->here : c->own[0];
    if (c->here->end_octave < END_OCTAVES &&
        !((c->excited = change_beyond(&c->builder, c->side, 0, c->here->end_octave, k)) <=
          CALM_BUDGET * tolerance))
        return NO_VACUUM;
    if (k >= c->here->safe_from) {
        c->is_known = 0;
        c->known.slowest = INFINITY;
        return SUCCESS;
    }
    if (!c->here->is_conserved || !enter_station(c, c->here, 1))
        return c->here->is_conserved ? NO_VACUUM : BAD_KINETIC;
    double error;
    return c->known.slowest * c->here->half < FEW_RADIANS / 4
               ? find_side_slope(c, c->here->lo, CALM_BUDGET * tolerance, &error)
               : (int)SUCCESS;
}

/* After a run has ended, begins one at the next station up to tau that has a vacuum. */
static int begin_later_run(calm_run *c, double tau)
{
    while (c->here->hi < tau) {
        const stretch *shared, *next = following_stretch(c, &shared);
        if (!next)
            break;
        c->here = next;
        c->shared = shared;
        c->excited = c->stations = 0;
        if (!next->is_conserved)
            return BAD_KINETIC;
        if (enter_station(c, next, 1))
            return SUCCESS;
    }
    return NO_VACUUM;
}

/* The first point at which the equations do not conserve the product, or NaN. *is_positive tells whether W is
   so anywhere before. */
static double first_leak(calm_run *c, int *is_positive)
{
    const stretch *shared;
    begin_run(c, ANY_POINT, 1);
    *is_positive = !c->here;
    for (const stretch *s = c->here; s && c->count < CHECKED_STRETCHES;
         s = c->here = following_stretch(c, &shared), c->shared = shared) {
        *is_positive |= has_positive_diagonal(s, spec_of(c->builder.model)->dim);
        if (!s->is_conserved)
            return s->lo;
        const extent *r = &c->builder.model->range;
        if (s->hi >= r->domain[1] || (!r->closed[1] && s->hi >= r->reach[1]))
            break;
    }
    return NAN;
}

#endif
