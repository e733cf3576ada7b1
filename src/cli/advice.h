/* What to tell a user whose table is of no use, on standard error. */
#ifndef FSNC_CLI_ADVICE_H
#define FSNC_CLI_ADVICE_H
#include "cli/commands.h"

/* After eval, given the `err` of each point, or NaN where it failed. */
void warn_of_useless_values(const job *j, const double *errs);

/* If eval is spoilt at this point by the spec's origin alone, says so and returns true. */
bool blame_origin(const job *j, double tau);

/* Names the least power of ten above the job's tolerance that can be met. Returns whether there is one. */
bool name_tolerance(const job *j, bool (*can_meet)(const void *context, double tolerance),
                    const void *context);

/* The same after solve has lacked precision, with other advice if there is none. */
void suggest_tolerance(const job *j);

#endif
