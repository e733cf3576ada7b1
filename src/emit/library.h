/* The model library: the shipped specs, which the build embeds. */
#ifndef FSNC_EMIT_LIBRARY_H
#define FSNC_EMIT_LIBRARY_H
#include "support/text.h"
#include <stdbool.h>

/* Appends the spec of this name, with or without .fsn. Returns whether there is one. */
bool library_read(text *out, const char *name);

/* A line for each model: its name, and the first sentence of its spec. */
void library_list(text *out);

/* A new string: the name that was probably meant. NULL if none is near. */
char *library_suggest(const char *name);

#endif
