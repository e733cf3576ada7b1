/* The runtime's sources and the templates, which the build embeds in the compiler. */
#ifndef FSNC_EMIT_EMBEDDED_H
#define FSNC_EMIT_EMBEDDED_H
#include "support/text.h"
#include <stdbool.h>

/* A header is named by its path under src/runtime, and a template by its last name. Both lists end with
   NULL. */
typedef struct {
    const char *name;
    const char *const *lines;
} embedded_file;

extern const embedded_file embedded_files[];

bool starts_with(const char *line, const char *prefix);

typedef struct {
    const char *key, *value;
} substitution;

/* Appends a template with each @key@ replaced. The list ends with a NULL key. */
void emit_template(text *out, const char *name, const substitution *values);

#endif
