/* The formulas as C, for the runtime in runtime/formulas. */
#ifndef FSNC_FORMULAS_CODE_H
#define FSNC_FORMULAS_CODE_H
#include "formulas/formulas.h"

enum { MOST_FORMULA_SWITCHES = 8 };

/* Writes the runtime's switches that these formulas need, and returns how many there are. A wide phase
   keeps a constant frequency to 32 digits. */
int list_formula_switches(const char **switches, const formulas *f, bool wide_phase);

/* Whether the formulas give all that the tables would, so that a full file needs no other evaluator. */
bool formulas_suffice(const formulas *f, const double tables_reach[2]);

/* What the runtime needs first: sizes, the domain and the poles. */
void write_formula_constants(text *out, const formulas *f, bool wide_phase);

/* The terms and their derivatives. They need runtime/formulas/terms.h. */
void write_formula_functions(text *out, const formulas *f);

/* The type formula_state, and start_formulas(formula_state *, params), which returns a status. */
void write_formula_model(text *out, const formulas *f, bool wide_phase);

#endif
