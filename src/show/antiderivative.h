/* Writes the integrals in a mode's exponent. */
#ifndef FSNC_SHOW_ANTIDERIVATIVE_H
#define FSNC_SHOW_ANTIDERIVATIVE_H
#include "show/formula.h"

/* Appends (integral of omega_n) / k^power to a sum, with the documented constant. */
void sum_add_integral(text *sum, const formula_context *c, const eigen_family *e, int n, int power);

#endif
