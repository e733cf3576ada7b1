/* From a model to an open runtime with the default parameters. Opening it finds the faults that exact
   algebra could not afford to. */
#ifndef FSNC_LOWER_COMPILE_H
#define FSNC_LOWER_COMPILE_H
#include "lower/lower.h"
#include "runtime/runtime.h"

typedef struct {
    derivation series;
    lowered data;
    runtime *opened; /* NULL if it lacks tables, or is_shown_unopened */
} compilation;

bool lacks_tables(const spec_model *m);

/* Reports any fault at its place in the spec, and then returns false. Call compilation_clear in any case. */
bool compile(compilation *c, const spec_model *m, route wanted, purpose use);

/* Without parameters, one trial shows whether generated code can ever need the recursion. */
void find_needed_routes(compilation *c);

void compilation_clear(compilation *c);

#endif
