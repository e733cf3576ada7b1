/* The multiplicities of the eigenvalues, found modulo a large prime at a pseudo-random point. That is
   cheap at any size, and is wrong with a probability of about 1e-15. */
#ifndef FSNC_SERIES_STRUCTURE_H
#define FSNC_SERIES_STRUCTURE_H
#include "series/findings.h"

/* Sets `distinct` and `zeros`, or reports a singular A or a defective eigenvalue. */
bool check_structure(derivation *d);

#endif
