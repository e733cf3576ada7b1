/* Builds a model's formulas from its derivation: one set for each pair of simple modes. */
#ifndef FSNC_FORMULAS_FORMULAS_H
#define FSNC_FORMULAS_FORMULAS_H
#include "formulas/approximants.h"
#include "series/derivation.h"

/* Returns why the model has no formulas, or NULL. `reach` is that of the tables. The full file takes only
   short formulas, and has them written for speed. Call formulas_clear in any case. */
const char *formulas_init(formulas *f, const derivation *d, const double reach[2], bool for_full_file);
void formulas_clear(formulas *f);

#endif
