/* Chooses the point about which a polynomial is expanded. */
#ifndef FSNC_LOWER_CENTRE_H
#define FSNC_LOWER_CENTRE_H
#include "spec/model.h"

/* Sets out(x) = poly(centre + x), and returns the centre. That is zero, unless the roots cluster far from
   zero, where powers of the variable would cancel to many digits. */
double recentre(fmpq_mpoly_t out, const fmpq_mpoly_t poly, const spec_model *m);

#endif
