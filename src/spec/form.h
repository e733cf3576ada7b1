/* Linear forms in the unknowns and their derivatives, with exact rational coefficients. Every operation
   is checked against the limits, so that no spec can make it run away. */
#ifndef FSNC_SPEC_FORM_H
#define FSNC_SPEC_FORM_H
#include "support/flint.h"
#include <stdbool.h>

/* The variables of every polynomial in the compiler. y is an algebraic function, or an eigenvalue. */
enum { VAR_Y, VAR_TAU, VAR_K, VAR_FIRST_PARAMETER };

enum { NO_UNKNOWN = -1 };

typedef struct {
    fmpz_mpoly_q_t coefficient; /* never zero */
    int unknown, derivative;
} form_term;

/* All zeros is the form 0. */
typedef struct {
    form_term *terms;
    int count;
} form;

/* Once a limit is passed, `excess` names it and results are meaningless. */
typedef struct {
    const fmpz_mpoly_ctx_struct *ctx;
    double work;
    const char *excess;
    int limit;
} form_context;

void form_clear(form *f, form_context *c);
void form_set_rational(form *f, const fmpq_t x, form_context *c);
void form_set_variable(form *f, int variable, form_context *c);
void form_set_unknown(form *f, int unknown, form_context *c);

bool form_has_unknowns(const form *f);

/* Whether f is a plain number, which is then left in x. */
bool form_get_rational(fmpq_t x, const form *f, form_context *c);

void form_add(form *sum, const form *f, bool subtract, form_context *c);

/* `by` has no unknowns, and is not zero if it divides. */
void form_scale(form *f, const form *by, bool divide, form_context *c);

/* f has no unknowns, and is not zero if n is negative. */
void form_raise(form *f, slong n, form_context *c);

void form_differentiate(form *f, form_context *c);

#endif
