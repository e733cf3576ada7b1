/* Far out, an integral's logarithm cancels against its fraction; near an origin, against its constant.
   There the integral is taken from the anchor, where it is zero, by Gauss's rule on omega_n, which does not
   cancel. Steps are a fraction of the distance to a pole, and a last one in 1/tau reaches infinity. */
#ifndef FSNC_FORMULA_QUADRATURE_H
#define FSNC_FORMULA_QUADRATURE_H
#include "runtime/formulas/terms.h"

static void integrate_omegas(const formula_mode *mode, int order, double start, formula_row *term)
{
    static const double nodes[] = {0.06261670425573446, 0.1839157494990901,  0.29365897714330874,
                                   0.38495133709715235, 0.45205862818523745, 0.4907803171233596};
    static const double weights[] = {0.12457352290670139, 0.1167462682691774,  0.10158371336153296,
                                     0.08003916427167311, 0.05346966299765921, 0.023587668193255914};
    formula_row omega[FORMULA_ROWS], sum[FORMULA_ROWS] = {{0}};
    for (double anchor = FORMULA_ANCHOR(start), from = start, to = NAN; to != anchor; from = to) {
        double room = INFINITY, outside = greater(FORMULA_OUTSIDE, 4 * fabs(start));
        for (size_t i = 0; i < sizeof formula_poles / sizeof *formula_poles; i++)
            room = lesser(room, hypot(from - formula_poles[i][0], formula_poles[i][1]));
        int inverts = !is_finite(anchor) && from * copysign(1, anchor) >= outside;
        to = from + copysign(greater(FORMULA_STRIDE * room, 2 * DBL_EPSILON * fabs(from)), anchor - from);
        to = inverts || fabs(anchor - from) <= fabs(to - from) ? anchor : to;
        double width = to - from + (to == anchor ? FORMULA_ORIGIN_REST : 0), blur = 1 + fabs(from) / room;
        for (int j = 0; j < 12; j++) {
            double x = 0.5 + (j < 6 ? nodes[j] : -nodes[j - 6]), tau = inverts ? from / x : from + width * x;
            double weight = weights[j % 6] * (inverts ? tau / x : width);
            fill_rows(mode, mode->slopes, tau, order, omega);
            for (int n = FORMULA_FIRST_ANCHORED; n <= order; n++)
                for (int i = 0; i <= TIMES_Y; i += FORMULA_COLUMNS) {
                    const double *own = omega[FORMULA_LIFT + n] + i;
                    sum[n][i] -= weight * *own;
                    sum[n][i + SIZE_OF] += fabs(weight) * (own[SIZE_OF] + fabs(*own) * blur);
                }
        }
    }
    for (int n = FORMULA_FIRST_ANCHORED; n <= order; n++)
        for (int i = 0; i <= TIMES_Y; i += FORMULA_COLUMNS)
            if (sum[n][i + SIZE_OF] < term[n][i + SIZE_OF])
                term[n][i] = sum[n][i], term[n][i + SIZE_OF] = sum[n][i + SIZE_OF];
}

#endif
