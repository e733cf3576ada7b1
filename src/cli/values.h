/* The values that options take. Each parser returns whether the whole string was valid. */
#ifndef FSNC_CLI_VALUES_H
#define FSNC_CLI_VALUES_H
#include "support/flint.h" /* before complex.h, whose I is a name in its headers */
#include <complex.h>
#include <stdbool.h>

typedef struct {
    double complex *values;
    int count;
} complex_list;

/* `end` is infinity until the model is open. So long, a range holds only its two ends. */
typedef struct {
    double *values;
    int count, range_count;
} point_set;

bool is_identifier(const char *string);
bool parse_whole(int *out, const char *string);
bool parse_real(double *out, const char *string);
bool parse_point(double *out, const char *string);
bool parse_points(point_set *points, const char *string);
bool parse_complex_list(complex_list *list, const char *string);

/* Whether it has the form NAME=FILE:X:Y; and of one that has, the FILE as a new string. */
bool is_table_assignment(const char *string);
char *table_path(const char *assignment);

/* Puts in the value of `end`, and spreads out a range. */
void settle_points(point_set *points, double end);

/* A new array from lo to hi, with exactly those ends. */
double *spaced_points(double lo, double hi, int count, bool logarithmic);

#endif
