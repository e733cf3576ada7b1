/* The values that options take. Each parser returns whether the whole string was valid. */
#ifndef FSNC_CLI_VALUES_H
#define FSNC_CLI_VALUES_H
#include "cli/options.h"

bool is_identifier(const char *string);
bool parse_whole(int *out, const char *string);
bool parse_real(double *out, const char *string);
bool parse_points(double **points, int *count, const char *string);
bool parse_complex_list(complex_list *list, const char *string);

/* A new array from lo to hi, with exactly those ends. */
double *spaced_points(double lo, double hi, int count, bool logarithmic);

#endif
