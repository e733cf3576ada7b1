/* A growing string. One that is all zeros is empty. */
#ifndef FSNC_SUPPORT_TEXT_H
#define FSNC_SUPPORT_TEXT_H
#include <stdarg.h>
#include <stddef.h>

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

typedef struct {
    char *bytes;
    size_t length, room;
} text;

void text_clear(text *t);
const char *text_string(const text *t);
void text_add_bytes(text *t, const char *bytes, size_t count);
void text_add(text *t, const char *string);
void text_add_char(text *t, char c);
PRINTF_LIKE(2) void text_printf(text *t, const char *format, ...);
void text_vprintf(text *t, const char *format, va_list arguments);

/* Digits that read back as the same double, and few where that is possible. */
void text_add_double(text *t, double x);

/* A new string, to be freed. */
PRINTF_LIKE(1) char *formatted(const char *format, ...);

#endif
