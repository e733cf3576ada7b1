/* The command line. */
#ifndef FSNC_CLI_OPTIONS_H
#define FSNC_CLI_OPTIONS_H
#include "cli/lists.h"
#include "cli/values.h"
#include "runtime/runtime.h"
#include "series/derivation.h"
#include "show/notation.h"

enum { EXIT_FAULT = 1, EXIT_USAGE = 2 };

typedef enum {
    COMMAND_GENERATE,
    COMMAND_SHOW,
    COMMAND_EVAL,
    COMMAND_SOLVE,
    COMMAND_ERRORS,
    COMMAND_CHECK,
    COMMAND_BACKGROUND,
    COMMAND_SPECTRUM,
    COMMAND_PARTICLES,
    COMMAND_ENVELOPE,
    COMMAND_COUNT
} command;

/* For `order` and `mode`. */
enum { NOT_GIVEN = -2 };

typedef struct {
    command task;
    bool help, version;
    const char *spec_path, *output, *prefix, *depfile, *plot;
    bool python, fortran, formulas;
    const char **definitions, **tables;
    int definition_count, table_count;
    route wanted_route;
    format style;
    int order, mode;
    double k; /* NaN if it is not given */
    double from, to, tolerance;
    number_list at;
    number_list ks; /* in place of k, for the commands that take a list */
    bool has_ks;    /* if not, the model has no k, and the list holds a stand-in */
    complex_list initial, slope;
} options;

/* Those that return false have reported a mistake. Call options_clear in any case. */
bool options_parse(options *o, int count, char **arguments);
void options_clear(options *o);

/* Checks the options whose need depends on the model, and fills in those that it does without. */
bool options_suit(options *o, const spec_model *m);

/* Puts in the upper end of the open model's domain for `end`. */
bool options_settle(options *o, double end);

/* Whether a command starts from the vacuum. */
bool needs_vacuum(command task);

/* The start that the options give. */
initial_value_problem asked_problem(const options *o, double k, double tolerance);

/* Appends the options on which generated C depends, each after a space. No path is among them. */
void add_shaping_options(text *out, const options *o);

/* Returns EXIT_USAGE. */
PRINTF_LIKE(1) int usage_error(const char *format, ...);

#endif
