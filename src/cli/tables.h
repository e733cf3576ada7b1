/* --table NAME=FILE:X:Y: gives a spec's functions their fits. */
#ifndef FSNC_CLI_TABLES_H
#define FSNC_CLI_TABLES_H
#include "cli/options.h"

/* Reads and fits every table that was asked for, and reports on each. Returns the exit status. */
int load_tables(spec_model *m, const options *o);

/* Reports that a command cannot do without the tables that are missing, and returns the exit status. */
int demand_tables(const spec_model *m);

/* Whether an output may be written there. It reports a table that would be lost. */
bool spares_tables(const options *o, const char *path);

#endif
