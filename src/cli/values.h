/* The values that options take. Each parser returns whether the whole string was valid. */
#ifndef FSNC_CLI_VALUES_H
#define FSNC_CLI_VALUES_H
#include "cli/arithmetic.h"

typedef struct {
    double complex *values;
    int count;
} complex_list;

bool is_identifier(const char *string);
bool parse_whole(int *out, const char *string);
bool parse_point(double *out, const char *string, value_names *names);
bool parse_complex_list(complex_list *list, const char *string, value_names *names);

/* Whether it has the form NAME=FILE:X:Y; and of one that has, the FILE as a new string. */
bool is_table_assignment(const char *string);
char *table_path(const char *assignment);

/* Moves *at past a real expression, to one of `stops` or the string's end. A bare `end` is infinity. */
bool take_point(double *out, const char **at, const char *stops, value_names *names);

#endif
