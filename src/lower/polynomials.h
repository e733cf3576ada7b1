/* Puts polynomials in the description's tables, as terms in the variable and the parameters. */
#ifndef FSNC_LOWER_POLYNOMIALS_H
#define FSNC_LOWER_POLYNOMIALS_H
#include "lower/lowered.h"

/* Returns its index. */
int lower_polynomial(lowered *out, const fmpq_mpoly_t given);

#endif
