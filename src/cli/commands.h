/* The commands. Each takes a compiled spec, and returns the exit status. */
#ifndef FSNC_CLI_COMMANDS_H
#define FSNC_CLI_COMMANDS_H
#include "cli/options.h"
#include "lower/compile.h"

typedef struct {
    const options *asked;
    const spec_model *model;
    const lowered *data;
    const runtime *opened;
    const char *name; /* an identifier */
    int order, mode;  /* as asked, or their defaults */
    int row;          /* of the wavenumber in hand */
    bool is_quiet;    /* enough others have failed and been explained */
} job;

int run_generate(const job *j);
int run_show(const job *j);
/* These take a request. */
int run_eval(const job *j);
int run_solve(const job *j);
int run_errors(const job *j);
int run_check(const job *j);
int run_background(const job *j);

int run_sweep(const job *j); /* spectrum, particles and envelope */

#endif
