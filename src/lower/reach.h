/* How far the tables go toward each end of the domain. */
#ifndef FSNC_LOWER_REACH_H
#define FSNC_LOWER_REACH_H
#include "series/derivation.h"

/* Sets the description's domain, reference point and reaches. */
void set_reach(description *spec, const derivation *d);

#endif
