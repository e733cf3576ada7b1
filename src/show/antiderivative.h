/* Writes the integrals in a mode's exponent. */
#ifndef FSNC_SHOW_ANTIDERIVATIVE_H
#define FSNC_SHOW_ANTIDERIVATIVE_H
#include "show/formula.h"

/* Appends the integrals of omega_first to omega_last to a sum, with the documented constants. If they are
   for the exponent, each has its power of k. */
void sum_add_integrals(text *sum, const formula_context *c, const eigen_family *e, int first, int last,
                       bool for_exponent);

#endif
