/* Decides which optional parts of the runtime a model can reach: see runtime/arithmetic/switches.h. */
#ifndef FSNC_EMIT_PARTS_H
#define FSNC_EMIT_PARTS_H
#include "lower/lowered.h"

enum { MOST_SWITCHES = 32 };

/* Whether solve could jump by formulas, if those gave every mode: see formula_jump.h. */
bool suits_formula_jump(const lowered *model);

/* The same model without what only the series' tables need. */
lowered without_tables(const lowered *model);

/* Lists the switches that are on, all but those for eval, and then NULL. */
void choose_switches(const char *switches[MOST_SWITCHES], const lowered *model);

#endif
