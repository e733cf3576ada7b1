/* Prints part of an expression graph as the statements of one C function. A vertex becomes a local constant,
   just before its first use, if it has a name, or if it is used twice and is more than a trifle. */
#ifndef FSNC_FORMULAS_PRINTER_H
#define FSNC_FORMULAS_PRINTER_H
#include "graph/graph.h"
#include "support/text.h"

typedef struct {
    const graph *source;
    text *out;
    char *const *inputs; /* by input: its C name */
    int *uses;
    char **locals; /* by vertex */
    text taken;    /* names, between spaces */
    int temporary_count;
    size_t declarations_end; /* in `out` */
} printer;

/* `roots` are all that will be printed, and `taken` the names that are in use. */
void printer_init(printer *p, text *out, const graph *g, const int *roots, int count, char *const *inputs,
                  const char *taken);
void printer_clear(printer *p);

/* Declares the constants under a vertex. Returns how many operations are left to be written in place. */
int declare_constants(printer *p, int index);

/* Declares the shared calls to libm in a sum. They take longest and spill registers, so they best come first.
 */
void declare_calls(printer *p, int index);

/* Appends `start`, the expression and `end` as one statement, after any constants that it needs. */
void print_statement(printer *p, const char *start, int root, const char *end);

/* Appends an indented line, broken at spaces if it is long. */
void add_wrapped(text *out, const char *line, int margin);

/* A constant of type double. */
void add_literal(text *out, double x);

#endif
