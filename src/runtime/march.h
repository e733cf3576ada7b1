/* Covers an interval with panels, each as wide as its functions and the nearest singularity allow. */
#ifndef FSNC_MARCH_H
#define FSNC_MARCH_H
#include "chebyshev.h"
#include "patch.h"

/* No singularity needs so many narrow panels in a row: rounding noise is the cause. */
enum { MAX_PANELS = 4000, MAX_CRAMPED_PANELS = 200 };

/* Tries the panel on which the patch now stands, and keeps it if the result is at most 1. A negative
   result ends the march. */
typedef double panel_attempt(void *context, double lo, double hi, int direction);

/* Goes from the reference point toward reach[side], and returns how far it came. `kinds` are the roots to
   keep away from. */
static double march(patch *here, int kinds, const double *reach, int side, panel_attempt *attempt,
                    void *context)
{
    int direction = side ? 1 : -1;
    double tau = here->model->spec->reference, to = reach[side], last_radius = INFINITY;
    double width = lesser(reach[1] - reach[0], greater(fabs(tau), 1));
    const double start = tau, scale = tau == 0 ? width : fabs(tau);
    for (int count = 0, noisy = 0, cramped = 0;
         tau != to && count < MAX_PANELS && cramped < MAX_CRAMPED_PANELS; count++) {
        patch_move(here, tau, width);
        double radius = patch_radius(here, kinds), left = fabs(to - tau), excess = INFINITY, end = tau;
        if (is_finite(radius) && is_finite(last_radius))
            width *= lesser(radius / last_radius, 2);
        width = lesser(width, 0.6 * radius);
        width = left < 1.25 * width ? greater(left, width) : width;
        last_radius = radius;
        for (int refusals = 0; !(excess <= 1); refusals++) {
            if (refusals > 40 || width < 8 * DBL_EPSILON * fabs(tau) || width < 1e-280)
                return tau;
            /* A sliver would give poor derivatives, so its polynomials also cover ground behind it. */
            width = left < width / 8 ? lesser(width / 2, fabs(to - reach[!side]))
                    : left <= width  ? left
                                     : lesser(width, left / 2);
            end = width >= left ? to : tau + direction * width;
            double back = width > left ? end - direction * width : tau, centre = back / 2 + end / 2;
            patch_move(here, centre, greater(fabs(end - centre), fabs(centre - back)));
            excess = attempt(context, lesser(tau, end), greater(tau, end), direction);
            noisy = int_max(0, noisy + (excess == TOO_NOISY ? 2 : -1));
            if (excess < 0 || noisy > 16)
                return tau;
            double change = pow(excess, -1.0 / NODES);
            width *= excess <= 1 ? lesser(greater(0.95 * change, 1), 2) : change > 0.3 ? 0.9 * change : 0.25;
        }
        cramped = width < 1e-4 * lesser(lesser(radius, left), fabs(tau - start) + scale) ? cramped + 1 : 0;
        tau = end;
    }
    return tau;
}

#endif
