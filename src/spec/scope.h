/* The names of a spec, and the values of its expressions. */
#ifndef FSNC_SPEC_SCOPE_H
#define FSNC_SPEC_SCOPE_H
#include "spec/form.h"
#include "spec/tree.h"
#include "spec/written.h"

typedef enum { SYMBOL_VARIABLE, SYMBOL_UNKNOWN, SYMBOL_EXPRESSION } symbol_kind;

enum { IMPLICIT = -1 }; /* the location of a default name */

typedef struct {
    const char *name, *role; /* the role is in words, for messages */
    location where;
    symbol_kind kind;
    int index;              /* of a variable or an unknown */
    const node *definition; /* of an expression; NULL if it is broken */
    enum { UNSEEN, IN_PROGRESS, KNOWN, FAILED } state;
    form value;
} symbol;

typedef struct {
    source *from;
    form_context forms;
    written_factors *written; /* NULL if they are not wanted */
    symbol *symbols;
    int count, depth;
    bool incomplete; /* a broken statement may have declared names, so a missing one is no news */
} scope;

void scope_clear(scope *s);
void scope_declare(scope *s, symbol declared);

/* Ends the declarations, and reports names that were given twice. */
void scope_seal(scope *s);

/* These report what is wrong, and then return false. `out` starts as zero, and is the caller's to clear. */
bool scope_evaluate(scope *s, const node *expression, form *out);
bool scope_look_up(scope *s, const node *name, form *out);
bool scope_constant(scope *s, const node *expression, const char *purpose, fmpq_t out);

#endif
