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

enum { NUMERIC_OPTIONS = 7 };

typedef struct {
    command task;
    bool help, version, lists_models;
    bool is_from_library; /* the spec is no file */
    const char *spec_path, *output, *prefix, *depfile, *plot, *fortran_path;
    bool python, fortran, formulas;
    const char **definitions, **tables;
    int definition_count, table_count;
    route wanted_route;
    format style;
    bool is_csv;
    int order, mode;
    number_list ks;
    bool has_ks; /* if not, the model has no k, and the list holds a stand-in */
    double tolerance;

    /* These may depend on k, and so are final only in a `request`. */
    double k, from, to;
    number_list at;
    complex_list initial, slope;
    const char *formulas_for[NUMERIC_OPTIONS]; /* the values that hold names, as they were written */
} options;

/* Those that return false have reported a mistake. Call options_clear in any case. */
bool options_parse(options *o, int count, char **arguments);
void options_clear(options *o);

/* Checks the options whose need depends on the model, and fills in those that it does without. */
bool options_suit(options *o, const spec_model *m);

/* Evaluates the values that hold names: --k, or the others. */
bool options_evaluate(options *o, value_names *names, bool of_wavenumbers, bool reports);

/* --from as it was written, if it holds names; or NULL. */
const char *start_formula(const options *o);

/* Whether a command starts from the vacuum; and whether it is spectrum, particles or envelope. */
bool needs_vacuum(command task);
bool is_sweep(command task);

/* Appends the options on which generated C depends, each after a space. No path is among them. */
void add_shaping_options(text *out, const options *o);

/* Returns EXIT_USAGE. */
PRINTF_LIKE(1) int usage_error(const char *format, ...);

#endif
