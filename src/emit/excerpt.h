/* The part of the runtime that one generated file needs. The headers are read in include order with their
   switches resolved, and a definition is kept only if a chain of names leads to it from the file's own
   code. Pragmas and #error guards always stay, and a conditional stays with anything inside it. */
#ifndef FSNC_EMIT_EXCERPT_H
#define FSNC_EMIT_EXCERPT_H
#include "support/text.h"

typedef struct excerpt excerpt;

/* `roots` are paths under src/runtime, `switches` are those that are on, and both end with NULL.
   `code` is all the C that will use the excerpt. */
excerpt *excerpt_new(const char *const *roots, const char *const *switches, const char *code);
void excerpt_free(excerpt *e);

/* For a short file: a header has no banner, and only functions are set apart by blank lines. */
void excerpt_make_compact(excerpt *e);

/* Appends what is kept of one header and of those that it includes, or of all if `header` is NULL.
   Nothing is written twice, and the first call writes the system's includes. */
void emit_excerpt(text *out, excerpt *e, const char *header);

#endif
