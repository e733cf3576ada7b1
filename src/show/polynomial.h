/* Writes variables and polynomials, and says what y stands for. */
#ifndef FSNC_SHOW_POLYNOMIAL_H
#define FSNC_SHOW_POLYNOMIAL_H
#include "show/expression.h"
#include "show/product.h"
#include "show/vocabulary.h"

typedef struct {
    const notation *style;
    const spec_model *model;
    const field *numbers;
    /* If y is a square root, it is sign * (i or 1) * sqrt(...); otherwise it goes by this name. */
    int sign;
    bool imaginary;
    const char *y_name;
    const frac *eigenvalue;
    vocabulary *names;         /* for people; NULL for programs */
    expression_writer *writer; /* for a ring with generators */
} formula_context;

/* A variable of the ring or, past those, a word, which then counts as used. */
void add_variable(text *out, const formula_context *c, slong variable);
void product_times_variable(product *p, const formula_context *c, slong variable, slong exponent);
void product_times_monomial(product *p, const formula_context *c, const slong *powers, slong count);

void add_polynomial(text *out, const formula_context *c, const fmpq_mpoly_t poly);
void add_plain_polynomial(text *out, const spec_model *m, const fmpq_mpoly_t poly);

/* By powers of its first variable, if many terms share them. */
void add_collected(text *out, const formula_context *c, const fmpq_mpoly_t poly, const fmpq_mpoly_ctx_t ctx);

/* Returns false, with no factors, if they would take long to find. */
bool factor_for_display(factorisation *found, const fmpq_mpoly_t poly, const fmpq_mpoly_ctx_t ctx);

/* x = *outside^2 * (the integer left in `inside`), for a positive x. */
void split_square(fmpq_t outside, fmpz_t inside, const fmpq_t x);

/* What is under the root, if y is a square root. */
void radicand_of_y(fmpq_mpoly_t out, const formula_context *c);

/* Multiplies by sign * (i or 1) * sqrt(size). */
void product_times_surd(product *p, const formula_context *c, const fmpq_t size);

#endif
