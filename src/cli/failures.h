/* Why a computation failed and where, on standard error. */
#ifndef FSNC_CLI_FAILURES_H
#define FSNC_CLI_FAILURES_H
#include "cli/commands.h"

bool is_in_domain(const job *j, double tau);

/* As a spec would state it: `tau in (0, 5]`. It is that of the open model. */
void add_domain(text *out, const job *j);

/* Begins an error or a warning with its point, and with its k if there are several. */
void open_report(const job *j, const char *kind, double tau);

/* These report, and return EXIT_FAULT. */
int report_missing_series(const job *j, const char *reason);
int report_failed_series(const job *j, int status);
int report_failure(const job *j, int status, double tau);

/* After solve has met a pole, or a function outside its domain, on the way to `beyond`: says where. */
void locate_obstacle(const job *j, initial_value_problem p, int status, double beyond);

#endif
