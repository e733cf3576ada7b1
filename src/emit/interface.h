/* The generated files: C, and its bindings. Only checked names and numbers go into them; for the spec's
   own text, see provenance.h. */
#ifndef FSNC_EMIT_INTERFACE_H
#define FSNC_EMIT_INTERFACE_H
#include "lower/lower.h"

void emit_c_header(text *out, const lowered *model, const char *prefix);
void emit_c_source(text *out, const lowered *model, const char *prefix);

/* The short pair of files. Returns why the model has none, or NULL. */
const char *emit_formulas(text *code, text *header, const char *header_name, const lowered *model,
                          const char *prefix);

void emit_python(text *out, const lowered *model, const char *prefix);

/* Returns false if a name is too long for Fortran, or the prefix does not begin with a letter. */
bool emit_fortran(text *out, const lowered *model, const char *prefix);

/* Whether `old` is a Python or Fortran module that fsnc wrote, with constants other than this model's. */
bool binding_is_stale(const char *old, bool is_python, const lowered *model, const char *prefix);

#endif
