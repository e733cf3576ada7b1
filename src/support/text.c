#include "support/text.h"
#include "support/memory.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void text_clear(text *t)
{
    free(t->bytes);
    *t = (text){0};
}

const char *text_string(const text *t) { return t->bytes ? t->bytes : ""; }

static void reserve(text *t, size_t extra)
{
    if (t->bytes && t->length + extra < t->room)
        return;
    t->room = 2 * (t->length + extra) + 64;
    t->bytes = reallocate(t->bytes, t->room, 1);
}

void text_add_bytes(text *t, const char *bytes, size_t count)
{
    reserve(t, count);
    memcpy(t->bytes + t->length, bytes, count);
    t->length += count;
    t->bytes[t->length] = '\0';
}

void text_add(text *t, const char *string) { text_add_bytes(t, string, strlen(string)); }

void text_add_char(text *t, char c) { text_add_bytes(t, &c, 1); }

void text_vprintf(text *t, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    reserve(t, 0);
    size_t left = t->room - t->length, length = (size_t)vsnprintf(t->bytes + t->length, left, format, again);
    va_end(again);
    if (length >= left) {
        reserve(t, length);
        vsnprintf(t->bytes + t->length, length + 1, format, arguments);
    }
    t->length += length;
}

void text_printf(text *t, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(t, format, arguments);
    va_end(arguments);
}

void text_add_double(text *t, double x)
{
    if (fabs(x) < 1e9 && x == rint(x)) {
        text_printf(t, "%ld", (long)x);
        return;
    }
    char digits[32];
    snprintf(digits, sizeof digits, "%.17g", x);
    /* Only a number that nearly ends early can be shorter. */
    for (int count = 15; count <= 17 && (count > 15 || strstr(digits, "000") || strstr(digits, "999"));
         count++) {
        snprintf(digits, sizeof digits, "%.*g", count, x);
        if (strtod(digits, NULL) == x)
            break;
    }
    text_add(t, digits);
    /* As a C integer it might not fit, or not convert silently. */
    if (isfinite(x) && !strpbrk(digits, ".e"))
        text_add(t, ".0");
}

char *formatted(const char *format, ...)
{
    text t = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(&t, format, arguments);
    va_end(arguments);
    return t.bytes;
}
