/* The names of a spec, and what they stand for. */
#ifndef FSNC_SPEC_SCOPE_H
#define FSNC_SPEC_SCOPE_H
#include "spec/form.h"
#include "spec/tree.h"
#include "spec/written.h"

typedef enum { SYMBOL_INPUT, SYMBOL_UNKNOWN, SYMBOL_EXPRESSION } symbol_kind;

enum { IMPLICIT = -1 }; /* the location of a default name */

typedef struct {
    const char *name, *role; /* the role is in words, for messages */
    location where;
    symbol_kind kind;
    int index;              /* an input's vertex, or an unknown's place */
    const node *definition; /* of an expression; NULL if it is broken */
    const node *arguments;  /* the list of a function's; NULL for any other */
    enum { UNSEEN, IN_PROGRESS, KNOWN, FAILED } state;
    form value;
    bool splits_complex; /* its value comes through re, im, conj or abs, which took its arguments as real */
} symbol;

typedef struct scope {
    /* Expressions hold names and calls, which hold expressions: those two get back to evaluate.h by this. */
    bool (*evaluate)(struct scope *, const node *expression, form *out);
    source *from;
    form_context forms;
    written_factors *written; /* NULL if they are not wanted */
    symbol *symbols;
    int count, depth;
    symbol
        *rates; /* by component of the background: its derivative, as a symbol that has no entry of its own */
    int rate_count;
    const symbol *inside; /* the function whose definition is being read, or NULL */
    const int *bound;     /* what stands for each of its arguments, if not their own inputs */
    bool splits_complex;  /* as in a symbol, for the definition that is being read */
    int start;            /* in an initial value, the vertex of its point; elsewhere NO_VERTEX */
    bool incomplete;      /* a broken statement may have declared names, so a missing one is no news */
} scope;

void scope_clear(scope *s);
void scope_declare(scope *s, symbol declared);

/* Ends the declarations, and reports names that were given twice. */
void scope_seal(scope *s);

/* NULL if it is not declared. */
symbol *scope_find(const scope *s, const char *name);

/* These report what is wrong, and then return false. `out` starts as zero, and is the caller's to clear. */
bool scope_look_up(scope *s, const node *name, form *out);
bool scope_resolve(scope *s, symbol *named, location used_at);
bool scope_read_again(scope *s, const symbol *function, const int *arguments, form *out);
bool scope_refuse(scope *s, const node *at, const char *message);

/* Likewise. The first is for what may hold no unknown. */
bool evaluate_vertex(scope *s, const node *expression, int *out);
bool set_expression(scope *s, const node *at, form *out, int a);
extern const char not_linear[], zero_divisor[]; /* their messages */

/* The input that stands for an argument in a function's definition. An argument that is named after the
   variable, a parameter or a background quantity is that input, so that other definitions depend on it too.
 */
int scope_argument(scope *s, const node *name);

/* What stands for an argument of the function being read, or NO_VERTEX. */
int scope_find_argument(scope *s, const char *name);

/* Replaces f by its derivative by the variable. */
bool scope_differentiate(scope *s, const node *at, form *f);

/* Reports a name that is not declared, with what was probably meant. */
void scope_explain(scope *s, const node *name);

#endif
