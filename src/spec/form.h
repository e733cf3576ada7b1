/* Linear forms in the unknowns and their derivatives. Each coefficient is kept as it was written, in an
   expression graph, and also as an exact rational function if it is one. Every operation is checked against
   the limits, so that no spec can make it run away. */
#ifndef FSNC_SPEC_FORM_H
#define FSNC_SPEC_FORM_H
#include "graph/calculus.h"

/* The variables of every polynomial in the compiler. y is an algebraic function, or an eigenvalue. */
enum { VAR_Y, VAR_TAU, VAR_K, VAR_FIRST_PARAMETER };

enum { NO_UNKNOWN = -1 };

typedef struct {
    int vertex;
    bool is_exact;
    fmpz_mpoly_q_t coefficient; /* if it is exact; never zero */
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
    graph *expressions;
    double work;
    const char *excess;
    int limit;
} form_context;

void form_clear(form *f, form_context *c);
void form_set_rational(form *f, const fmpq_t x, form_context *c);

/* Returns false if it divides by zero. */
bool form_set_vertex(form *f, int a, form_context *c);
void form_set_unknown(form *f, int unknown, form_context *c);

bool form_has_unknowns(const form *f);

/* f has no unknowns. */
int form_vertex(const form *f, form_context *c);

/* Whether f is a plain number, which is then left in x. */
bool form_get_rational(fmpq_t x, const form *f, form_context *c);

void form_add(form *sum, const form *f, bool subtract, form_context *c);

/* `by` has no unknowns, and is not zero if it divides. */
void form_scale(form *f, const form *by, bool divide, form_context *c);

/* f has no unknowns, and is not zero if n is negative. */
void form_raise(form *f, slong n, form_context *c);

/* By the variable. The rule gives the derivatives of the inputs that move, and may fail. */
bool form_differentiate(form *f, input_rule *rule, void *context, form_context *c);

/* The variable of the ring that an input stands for, or -1. */
int ring_variable(const vertex *input);

#endif
