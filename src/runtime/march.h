/* Covers an interval with panels, each as wide as its functions and the nearest singularity allow. */
#ifndef FSNC_MARCH_H
#define FSNC_MARCH_H
#include "patch.h"

enum { MAX_PANELS = 4000 };

/* Tries the panel on which the patch now stands, and keeps it if the result is at most 1. A negative
   result ends the march. */
typedef double panel_attempt(void *context, double lo, double hi, int direction);

/* Returns how far it came. `kinds` are the roots to keep away from. */
static double march(patch *here, int kinds, double from, double to, panel_attempt *attempt, void *context)
{
    int direction = to > from ? 1 : -1;
    double tau = from, width = lesser(fabs(to - from), greater(fabs(from), 1)), last_radius = INFINITY;
    for (int count = 0; tau != to && count < MAX_PANELS; count++) {
        patch_move(here, tau, width);
        double radius = patch_radius(here, kinds), excess = INFINITY, end = tau;
        if (is_finite(radius) && is_finite(last_radius))
            width *= lesser(radius / last_radius, 2);
        width = lesser(width, 0.6 * radius);
        last_radius = radius;
        for (int refusals = 0; !(excess <= 1); refusals++) {
            double left = fabs(to - tau);
            width = left <= width ? left : lesser(width, left / 2);
            end = width == left ? to : tau + direction * width;
            if (refusals > 40 || width < 8 * DBL_EPSILON * fabs(tau) || width < 1e-280)
                return tau;
            double lo = lesser(tau, end), hi = greater(tau, end), centre = lo / 2 + hi / 2;
            patch_move(here, centre, greater(hi - centre, centre - lo));
            excess = attempt(context, lo, hi, direction);
            if (excess < 0)
                return tau;
            double change = pow(excess, -1.0 / NODES);
            width *= excess <= 1 ? lesser(greater(0.95 * change, 1), 2) : change > 0.3 ? 0.9 * change : 0.25;
        }
        tau = end;
    }
    return tau;
}

#endif
