/* The command line. */
#ifndef FSNC_CLI_OPTIONS_H
#define FSNC_CLI_OPTIONS_H
#include "series/derivation.h"
#include "show/notation.h"
#include <complex.h>

enum { EXIT_FAULT = 1, EXIT_USAGE = 2 };

typedef enum {
    COMMAND_GENERATE,
    COMMAND_SHOW,
    COMMAND_EVAL,
    COMMAND_SOLVE,
    COMMAND_ERRORS,
    COMMAND_CHECK,
    COMMAND_COUNT
} command;

/* For `order` and `mode`. */
enum { NOT_GIVEN = -2 };

typedef struct {
    double complex *values;
    int count;
} complex_list;

typedef struct {
    command task;
    bool help, version;
    const char *spec_path, *output, *prefix, *depfile, *plot;
    bool python, fortran, formulas;
    const char **definitions;
    int definition_count;
    route wanted_route;
    format style;
    int order, mode;
    double k, from, to, tolerance;
    double *points;
    int point_count;
    complex_list initial, slope;
} options;

/* Reports a mistake and returns false. Call options_clear in any case. */
bool options_parse(options *o, int count, char **arguments);
void options_clear(options *o);

/* Appends the options on which generated C depends, each after a space. No path is among them. */
void add_shaping_options(text *out, const options *o);

/* Returns EXIT_USAGE. */
PRINTF_LIKE(1) int usage_error(const char *format, ...);

#endif
