/* Writes exact values as a person would: factored, and with y as a square root where it is one. */
#ifndef FSNC_SHOW_FORMULA_H
#define FSNC_SHOW_FORMULA_H
#include "series/derivation.h"
#include "show/polynomial.h"

/* Appends one more signed term to a sum, which starts empty. A term is value / k^power, times
   `times` if that is not NULL. */
void sum_add_frac(text *sum, const formula_context *c, const frac *value, int power, const char *times);

/* Such as omega_2, p_3[psi] or F_0[0,1]. */
void add_term_name(text *out, const spec_model *m, const eigen_family *e, int series, int power);

#endif
