/* Where the formulas can be used in doubles: how far they reach, and the poles that a quadrature must mind.
 */
#ifndef FSNC_FORMULAS_RANGES_H
#define FSNC_FORMULAS_RANGES_H
#include "formulas/approximants.h"

/* At a value of the variable, with the parameters at their defaults. */
double value_at(const formulas *f, int vertex_index, double tau);

/* Narrows the reach until no product underflows at its ends. Returns false if a constant does not fit a
   double, or if nothing is left. */
bool narrow_reach(formulas *f);

/* Lists the poles, and picks the infinite end that can be reached without passing one. */
void find_anchor(formulas *f);

#endif
