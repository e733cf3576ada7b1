/* What the C and its bindings must agree on: sizes, digests and the names of the statuses. */
#ifndef FSNC_EMIT_FILLING_H
#define FSNC_EMIT_FILLING_H
#include "lower/lower.h"

extern const char *const status_names[STATUS_COUNT];

/* A new string. */
char *in_capitals(const char *word);

/* Appends a template with the model's values put in. Takes over `constants`. */
void fill_template(text *out, const char *name, const lowered *model, const char *prefix, text *constants);

#endif
