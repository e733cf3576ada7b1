/* The generated C. Only checked names and numbers go into it; for the spec's
   own text, see provenance.h. */
#ifndef FSNC_EMIT_INTERFACE_H
#define FSNC_EMIT_INTERFACE_H
#include "lower/lower.h"

void emit_c_header(text *out, const lowered *model, const char *prefix);
void emit_c_source(text *out, const lowered *model, const char *prefix);

/* The short pair of files. Returns why the model has none, or NULL. */
const char *emit_formulas(text *code, text *header, const char *header_name, const lowered *model,
                          const char *prefix);

#endif
