/* Writes exact values as a person would: factored, and with y as a square root where it is one. */
#ifndef FSNC_SHOW_FORMULA_H
#define FSNC_SHOW_FORMULA_H
#include "series/derivation.h"
#include "show/notation.h"

typedef struct {
    const notation *style;
    const spec_model *model;
    const field *numbers;
    /* If y is a square root, it is sign * (i or 1) * sqrt(...); otherwise it goes by this name. */
    int sign;
    bool imaginary;
    const char *y_name;
} formula_context;

/* Appends one more signed term to a sum, which starts empty. A term is value / k^power, times
   `times` if that is not NULL. */
void sum_add_frac(text *sum, const formula_context *c, const frac *value, int power, const char *times);

void add_polynomial(text *out, const formula_context *c, const fmpq_mpoly_t poly);
void add_plain_polynomial(text *out, const spec_model *m, const fmpq_mpoly_t poly);

/* x = *outside^2 * (the integer left in `inside`), for a positive x. */
void split_square(fmpq_t outside, fmpz_t inside, const fmpq_t x);

/* Such as omega_2, p_3[psi] or F_0[0,1]. */
void add_term_name(text *out, const spec_model *m, const eigen_family *e, int series, int power);

#endif
