/* Values of closed integrals at chosen points, from which the tables take their constants. */
#ifndef FSNC_LOWER_ANCHORS_H
#define FSNC_LOWER_ANCHORS_H
#include "series/derivation.h"

/* values[n] is the family's integral of omega_n at the point, if that is closed: a polynomial in y and
   the parameters whose coefficients are good to far more than double-double. */
void evaluate_integrals(frac *values, const eigen_family *e, double point);

#endif
