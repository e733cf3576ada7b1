/* A spec's text: as it was written, for diagnostics, and as plain ASCII without comments, for the scanner. */
#ifndef FSNC_SUPPORT_SOURCE_H
#define FSNC_SUPPORT_SOURCE_H
#include "support/text.h"
#include <stdint.h>
#include <stdio.h>

enum { MAX_SOURCE_BYTES = 4 << 20, MAX_ERRORS = 20 };

/* In the plain text, this stands for a character with no meaning in the language. */
enum { FOREIGN_CHARACTER = 0x7F };

/* An offset in the plain text. */
typedef int location;

typedef struct {
    const char *path;
    uint32_t *codes;
    size_t code_count;
    text plain;
    int *origins; /* for each plain byte, its code point's index */
    int error_count;
    FILE *diagnostics; /* NULL for none */
} source;

void source_init(source *s, const char *path, const char *bytes, size_t length, FILE *diagnostics);
void source_clear(source *s);

uint32_t source_code_at(const source *s, location where);
int source_line(const source *s, location where);

/* Prints `file:line:column: error: ...`, the line and a caret. */
PRINTF_LIKE(3) void source_error(source *s, location where, const char *format, ...);

#endif
