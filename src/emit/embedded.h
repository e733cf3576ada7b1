/* The runtime's sources and the templates, which the build embeds in the compiler. */
#ifndef FSNC_EMIT_EMBEDDED_H
#define FSNC_EMIT_EMBEDDED_H
#include "support/text.h"

/* Both lists end with NULL. */
typedef struct {
    const char *name;
    const char *const *lines;
} embedded_file;

extern const embedded_file embedded_files[];

/* Appends these runtime headers and all that they include, each once. The list ends with NULL. */
void emit_runtime(text *out, const char *const *roots);

typedef struct {
    const char *key, *value;
} substitution;

/* Appends a template with each @key@ replaced. The list ends with a NULL key. */
void emit_template(text *out, const char *name, const substitution *values);

#endif
