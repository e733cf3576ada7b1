/* Breaks long lines. A formula breaks before an operator, outermost first, and is indented by its depth
   in brackets. */
#ifndef FSNC_SHOW_BREAKS_H
#define FSNC_SHOW_BREAKS_H
#include "support/text.h"

/* The formula starts in this column. */
void add_broken_text(text *out, const char *formula, size_t column);

/* Rows of an `align`, whose left column is this many points wide. */
void add_broken_latex(text *out, const char *formula, double left_width);

/* Lines of words, each indented and ended. They break between sentences where they can. */
void add_broken_words(text *out, const char *lines, const char *indent);

#endif
