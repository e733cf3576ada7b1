/* From the bytes that editors save to code points, and from code points to the ASCII that they stand for. */
#ifndef FSNC_SUPPORT_UNICODE_H
#define FSNC_SUPPORT_UNICODE_H
#include "support/text.h"
#include <stdint.h>

/* Reads UTF-8, UTF-16 or UTF-32, with Windows-1252 for bytes that are not UTF-8. Every kind of line end
   becomes '\n'. The result is to be freed. */
uint32_t *decode_text(const char *bytes, size_t length, size_t *count);

void text_add_utf8(text *t, uint32_t code);

/* Appends the ASCII spelling of a code point, which may be empty. Returns zero if it has none. */
int text_add_spelling(text *t, uint32_t code);

/* Appends any text as letters, digits and underscores. */
void text_add_identifier(text *t, const char *words);

/* The digit or sign that a superscript stands for, or zero. */
char superscript_of(uint32_t code);

/* Whether a name is that of a Greek letter. */
int is_greek_name(const char *name, size_t length);

#endif
