/* Lists of points or of wavenumbers: `1,2,5`, `LO:HI:COUNT`, `LO:HI:COUNT:log` or `@FILE`. */
#ifndef FSNC_CLI_LISTS_H
#define FSNC_CLI_LISTS_H
#include "cli/arithmetic.h"

/* `end` is infinity until the list is settled. So long, a range holds only its two ends. */
typedef struct {
    double *values;
    int count, range_count;
    bool logarithmic, is_single; /* the second if it was written as one number */
} number_list;

/* Returns whether the whole string was valid. It reports only what is wrong with a file. */
bool parse_list(number_list *list, const char *string, value_names *names);

/* Puts in the value of `end`, and spreads out a range. Returns why that cannot be done, or NULL. */
const char *settle_list(number_list *list, double end);

/* A new array from lo to hi, with exactly those ends. */
double *spaced_points(double lo, double hi, int count, bool logarithmic);

/* Whether a range has one sign, and so many decades that even steps would miss most of them. */
bool spans_decades(double lo, double hi);

#endif
