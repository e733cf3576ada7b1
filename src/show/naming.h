/* Writes products for people. Factors that make up a word give way to it, and the rest are shortened. */
#ifndef FSNC_SHOW_NAMING_H
#define FSNC_SHOW_NAMING_H
#include "show/polynomial.h"

/* Multiplies by value * y^y_power / k^power. The value is free of y, and its number is in p already. */
void product_times_named(product *p, const formula_context *c, const frac *value, int y_power, int power);

/* A value that is free of y, with no brackets round a lone sum. */
void add_argument(text *out, const formula_context *c, const frac *value);

void add_named_polynomial(text *out, const formula_context *c, const fmpq_mpoly_t poly);

/* The value of a word, in the words that come before its `let`. Hides the others. */
void add_definition(text *out, const formula_context *c, int word_index);

#endif
