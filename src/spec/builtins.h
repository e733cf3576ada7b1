/* The functions and constants that a spec need not declare, in the spellings of C, Python and Mathematica.
   The graph has the elementary ones, and the others are made of those. */
#ifndef FSNC_SPEC_BUILTINS_H
#define FSNC_SPEC_BUILTINS_H
#include "graph/graph.h"

typedef struct builtin {
    const char *spellings; /* between spaces */
    /* NO_VERTEX if it does not take a complex argument. */
    int (*make)(graph *g, const struct builtin *self, const int *arguments);
    int argument_count; /* zero for `if` and `diff`, which have rules of their own */
    function_kind kind;
} builtin;

/* NULL if there is none. */
const builtin *find_builtin(const char *word);
bool builtin_is(const builtin *b, const char *word);

/* Whether it takes a number apart, and so must know all that is complex in it. */
bool builtin_splits_complex(const builtin *b);

/* NO_VERTEX if there is none. */
int builtin_constant(graph *g, const char *word);

bool is_eulers_letter(const char *word);

#endif
