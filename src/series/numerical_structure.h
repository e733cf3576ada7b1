/* The multiplicities of the eigenvalues of a model whose coefficients are not rational. Its functions may be
   related, as sin and cos are, so they are found from numbers of many digits, at an arbitrary point and
   state. */
#ifndef FSNC_SERIES_NUMERICAL_STRUCTURE_H
#define FSNC_SERIES_NUMERICAL_STRUCTURE_H
#include "spec/equations.h"

/* Returns false if A is singular. Where a coefficient has no value, it takes the eigenvalues to be distinct.
 */
bool examine_numerically(int *distinct, int *zeros, const spec_model *m);

#endif
