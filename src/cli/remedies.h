/* Why a sweep cannot start, or has gaps, and what to do about it; on standard error. */
#ifndef FSNC_CLI_REMEDIES_H
#define FSNC_CLI_REMEDIES_H
#include "cli/sweep.h"

/* Each returns the exit status. */
int demand_kinetic(const job *j);

/* Reports a fault that would spoil every k. */
int check_sweep(const job *j);

/* Reports each kind of failure once, at its first k. */
int explain_gaps(const sweep *s);

#endif
