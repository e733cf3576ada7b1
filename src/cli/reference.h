/* The reference of a comparison: Taylor steps of the equation, with a measured doubt for each value.

   An error that is small beside the largest unknown may swamp a small one, or an output whose terms
   cancel, and it may grow on the way. So the integration is repeated as shadows, whose initial values and
   steps are a little worse, and a value's doubt is how far its shadows stray. */
#ifndef FSNC_CLI_REFERENCE_H
#define FSNC_CLI_REFERENCE_H
#include "cli/comparison.h"

/* From initial values. Returns the status of the points that it could not fill in. */
int integrate_directly(comparison *c, double start, const double complex *f0, const double complex *df0);

/* The true mode that the job's approximants tend to, from the launches that leave the least doubt. */
int integrate_mode(comparison *c);

#endif
