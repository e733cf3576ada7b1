/* Turns a derivation into the runtime's description, with each exact constant rounded once. */
#ifndef FSNC_LOWER_LOWER_H
#define FSNC_LOWER_LOWER_H
#include "lower/lowered.h"

/* Reports constants that doubles cannot hold, and then returns false. Call lowered_clear in any case. */
bool lower(lowered *out, const derivation *d);
void lowered_clear(lowered *out);

#endif
