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

bool is_identifier(const char *string);
bool parse_whole(int *out, const char *string);
bool parse_real(double *out, const char *string);
bool parse_point(double *out, const char *string);
bool parse_complex_list(complex_list *list, const char *string);

/* Whether it has the form NAME=FILE:X:Y; and of one that has, the FILE as a new string. */
bool is_table_assignment(const char *string);
char *table_path(const char *assignment);

/* Moves *at past a number or `end`, which is infinity, and any spaces after it. */
bool take_point(double *out, const char **at);

/* A point or a wavenumber as a column of a table, in digits that read back as the same double. */
void print_coordinate(double x);

#endif
