/* The FSN recursion and its two reductions, in exact arithmetic. docs/method.md has the formulas. */
#ifndef FSNC_SERIES_EXPANSION_H
#define FSNC_SERIES_EXPANSION_H
#include "series/eigenspace.h"

/* Fills in the family's terms, unless the work or the size runs past its budget. */
void expand_family(derivation *d, eigen_family *e, const eigenspace *space);

#endif
