/* How wide TeX will set a formula: an estimate that errs on the wide side, in points at 10pt. */
#ifndef FSNC_SHOW_WIDTH_H
#define FSNC_SHOW_WIDTH_H
#include <stddef.h>

/* Of a line, and of the widest piece that still fits one after a left-hand side and an indent. */
enum { PAGE_WIDTH = 470, UNBROKEN_WIDTH = 340 };

/* The formula is one that fsnc wrote, and is not cut inside braces. */
double latex_width(const char *formula, size_t length);

#endif
