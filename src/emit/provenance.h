/* Says where a generated file came from: the version, the options and the spec. This is the only text of
   the user's that reaches generated C, so it is quoted in such a way that it cannot become code. */
#ifndef FSNC_EMIT_PROVENANCE_H
#define FSNC_EMIT_PROVENANCE_H
#include "support/source.h"

/* Appends one whole comment. `options` are those that shape the file, each after a space. */
void emit_provenance(text *out, const char *options, const source *spec);

#endif
