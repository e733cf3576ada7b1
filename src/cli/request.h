/* A request is the options as they stand for one wavenumber, with every point and value a number. */
#ifndef FSNC_CLI_REQUEST_H
#define FSNC_CLI_REQUEST_H
#include "cli/commands.h"

/* Spreads out the wavenumbers, and reports any for which the other options make no sense. */
bool settle_wavenumbers(options *o, const job *j);

/* Returns false if a value is undefined for this k. Call request_clear in any case. */
bool request_init(options *request, const job *j, double k);
void request_clear(options *request);

/* The start that a request gives. */
initial_value_problem asked_problem(const options *request, double tolerance);

/* Runs a command for each wavenumber in turn. Returns the exit status. */
int for_each_wavenumber(const job *j, int (*run)(const job *));

#endif
