/* Covers an interval with panels, each as wide as its functions and the nearest singular point allow.
   The error of a fit goes as the width to the power NODES, which predicts the next width to try. */
#ifndef FSNC_MARCH_H
#define FSNC_MARCH_H
#include "runtime/coefficients/expansion.h"
#include "runtime/coefficients/fit_quality.h"

typedef struct {
    double lo, hi;       /* what it adds */
    double centre, half; /* what its polynomials cover: that, or more */
    /* Near a zero of high order no polynomial is good to a share of its own size. Nor is any in the tail of a
       pulse. So a panel that is narrow for no other reason, or whose coefficients are not rational, holds
       functions only to this share of their natural unit; otherwise it is zero. */
    double floor_share;
    int is_after_edge; /* a piece of the coefficients begins where the march entered it */
} interval;

typedef struct {
    void *context;
    /* The distance from tau to the nearest singular point; `scale` is a guess at it, with the sign of the
     * march. */
    double (*radius)(void *context, double tau, double scale);
    /* Keeps the panel if the result is at most 1. A negative result ends the march. */
    double (*attempt)(void *context, const interval *where, int direction);
    arithmetic *programs[2]; /* whose edges no panel may cross; NULL for rational coefficients */
} marcher;

/* A sliver would give poor derivatives, so its polynomials also cover ground behind it, but not past
 * `behind`. */
static interval next_interval(double tau, double to, double behind, double *width)
{
    double left = fabs(to - tau), direction = to > tau ? 1 : -1;
    *width = left < *width / 8 ? lesser(*width / 2, fabs(to - behind))
             : left <= *width  ? left
                               : lesser(*width, left / 2);
    double end = *width >= left ? to : tau + direction * *width;
    double back = *width > left ? end - direction * *width : tau, centre = back / 2 + end / 2;
    interval next = {
        lesser(tau, end), greater(tau, end), centre, greater(fabs(end - centre), fabs(centre - back)), 0, 0};
    return next;
}

typedef struct {
    double tau, to, behind, start, scale;
    double width, last_width, last_radius, trend;
    int count;
    int noisy, cramped, erratic; /* tallies of the signs that rounding has caught up */
} march_state;

/* From `start` toward reach[side]. */
static march_state march_from(double start, const double *reach, int side)
{
    double width = lesser(reach[1] - reach[0], greater(fabs(start), 1));
    march_state s = {start,
                     reach[side],
                     reach[!side],
                     start,
                     start == 0 ? width : fabs(start),
                     width,
                     0,
                     INFINITY,
                     1,
                     0,
                     0,
                     0,
                     0};
    return s;
}

/* Where the next panel must end at the latest. It also notes an edge at its start. */
static double next_stop(const marcher *m, march_state *s)
{
    double stop = s->to;
#if WITH_PIECES
    for (int i = 0, side = s->to > s->tau; i < 2 && m->programs[i]; i++) {
        arithmetic *at = m->programs[i];
        expand(at, wide_of(s->tau), copysign(s->width, s->to - s->tau), MOST_STEP_TERMS, 0);
        const double distance = fabs(at->edges[side] - s->tau);
        s->behind = follows_edge(at, side ? s->last_width : -s->last_width) ? s->tau : s->behind;
        if (distance < s->width && distance > at->reach) /* its place is not known yet */
            s->width = at->reach;
        else if (distance < fabs(stop - s->tau) - edge_tolerance(at))
            stop = at->edges[side];
    }
#else
    (void)m;
#endif
    return stop;
}

/* Adds one panel, or returns zero if the march is over. */
static int march_on(const marcher *m, march_state *s)
{
    if (s->tau == s->to || s->count++ == MOST_PANELS || s->cramped > MOST_CRAMPED_PANELS ||
        s->erratic > MOST_NOISY_PANELS)
        return 0;
    double radius = m->radius(m->context, s->tau, copysign(s->width, s->to - s->tau)),
           left = fabs(s->to - s->tau), excess = INFINITY;
    double room = lesser(radius, fabs(s->tau - s->start) + s->scale);
    s->width *= is_finite(radius + s->last_radius)
                    ? lesser(radius / s->last_radius, s->trend < 1 ? s->trend : 2)
                    : s->trend;
    s->width = lesser(s->width, PANEL_SHARE * radius);
    s->width = left < PANEL_STRETCH * s->width ? greater(left, s->width) : s->width;
    s->last_radius = radius;
    interval next = {s->tau, s->tau, s->tau, 0, 0, 0};
    int attempts = 0;
    for (; !(excess <= 1); attempts++) {
        if (attempts > MOST_REFUSALS || s->width < 8 * DBL_EPSILON * fabs(s->tau) || s->width < TINY)
            return 0;
        const double stop = next_stop(m, s);
        next = next_interval(s->tau, stop, s->behind, &s->width);
        next.is_after_edge = s->behind == s->tau && m->programs[0];
        next.floor_share = s->width < NARROW_SHARE * room || m->programs[0] ? NARROW_FLOOR : 0;
        excess = m->attempt(m->context, &next, s->to > s->tau ? 1 : -1);
        s->noisy = int_max(0, s->noisy + (excess == TOO_NOISY ? 2 : -1));
        if (excess < 0 || s->noisy > MOST_NOISY_PANELS)
            return 0;
        double change = pow(excess, -1.0 / (int)NODES);
        s->width *= excess <= 1 ? lesser(greater(0.95 * change, 1), 2) : change > 0.3 ? 0.9 * change : 0.25;
    }
    /* Toward a singular point that the radius does not show, the refusals do. */
    int is_closing = attempts > 1 || (s->trend < 1 && excess > EASY_FIT);
    s->trend = is_closing ? greater(0.5, lesser((next.hi - next.lo) / s->last_width, 1)) : 1;
    s->erratic = int_max(0, s->erratic + (attempts > 2 && next.hi - next.lo > s->last_width / 2 ? 2 : -1));
    s->cramped = s->width < CRAMPED_SHARE * lesser(room, left) ? s->cramped + 1 : 0;
    s->last_width = next.hi - next.lo;
    s->tau = s->to > s->tau ? next.hi : next.lo;
    return 1;
}

/* Returns how far it came. */
static double march(const marcher *m, double start, const double *reach, int side)
{
    march_state s = march_from(start, reach, side);
    while (march_on(m, &s))
        continue;
    return s.tau;
}

#endif
