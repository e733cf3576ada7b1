/* How each output format spells mathematics. */
#ifndef FSNC_SHOW_NOTATION_H
#define FSNC_SHOW_NOTATION_H
#include "support/text.h"
#include <stdbool.h>

typedef enum {
    FORMAT_TEXT,
    FORMAT_LATEX,
    FORMAT_JSON,
    FORMAT_SYMPY,
    FORMAT_MATHEMATICA,
    FORMAT_COUNT
} format;

typedef struct {
    const char *before, *after;
} brackets;

typedef struct {
    const char *times, *imaginary;
    brackets group, power, root, log, atan, exp;
    void (*add_name)(text *out, const char *name);
    void (*add_decimal)(text *out, const char *digits);
    /* Takes the integrand, the variable and the lower limit. */
    void (*add_integral)(text *out, const char *integrand, const char *variable, const char *from);
    bool stacks_fractions; /* as LaTeX does */
    bool needs_rationals;  /* 1/3 would be a float */
} notation;

const notation *notation_of(format f);
const char *format_name(format f);

static inline bool is_for_people(format f) { return f == FORMAT_TEXT || f == FORMAT_LATEX; }

void add_bracketed(text *out, brackets b, const char *inside);

/* These choose brackets as tall as what they hold. */
void add_group(text *out, const notation *style, const char *inside);
void add_function(text *out, const notation *style, brackets function, const char *argument);

#endif
