/* Reads a spec into its exact model. */
#ifndef FSNC_SPEC_MODEL_H
#define FSNC_SPEC_MODEL_H
#include "spec/equations.h"

/* Reports all the faults that it finds. Call model_clear whatever the result. */
bool model_read(spec_model *m, source *s);
void model_clear(spec_model *m);

/* Sets a parameter's default from NAME=VALUE, or reports why not. */
bool model_define(spec_model *m, const char *assignment);

#endif
