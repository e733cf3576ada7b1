/* The multiplicities of the eigenvalues, found modulo a large prime at a pseudo-random point. That is
   cheap at any size, and is wrong with a probability of about 1e-15. Coefficients that are not rational go
   to numerical_structure.h. */
#ifndef FSNC_SERIES_STRUCTURE_H
#define FSNC_SERIES_STRUCTURE_H
#include "series/findings.h"

/* Sets `distinct` and `zeros`, or `without_series` for a defective eigenvalue; or reports a singular A. */
bool check_structure(derivation *d);

#endif
