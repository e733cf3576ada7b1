/* The Python and Fortran modules that go with generated C. */
#ifndef FSNC_EMIT_BINDINGS_H
#define FSNC_EMIT_BINDINGS_H
#include "lower/lower.h"

/* Python statements that give a model's sizes, names, defaults and equations. */
void emit_python_constants(text *out, const lowered *model);
void emit_python(text *out, const lowered *model, const char *prefix);

/* Returns false if a name is too long for Fortran, or the prefix does not begin with a letter. */
bool emit_fortran(text *out, const lowered *model, const char *prefix);

/* Whether `old` is a Python or Fortran module that fsnc wrote, with constants other than this model's. */
bool binding_is_stale(const char *old, bool is_python, const lowered *model, const char *prefix);

#endif
