/* The programs of a model that is not rational. They follow the spec as it was written, but for reciprocals,
   which are moved to where their Taylor series reach farthest. */
#ifndef FSNC_LOWER_EXPRESSIONS_H
#define FSNC_LOWER_EXPRESSIONS_H
#include "lower/lowered.h"

void lower_expressions(lowered *out);

/* For any model that has a W. */
void lower_kinetic(lowered *out);

#endif
