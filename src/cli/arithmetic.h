/* Numbers on the command line are expressions, in the language of specs. */
#ifndef FSNC_CLI_ARITHMETIC_H
#define FSNC_CLI_ARITHMETIC_H
#include "spec/model.h"
#include <complex.h>

/* What the names in them stand for. */
typedef struct {
    const spec_model *model; /* NULL before it is read: any name then passes, for a check of the syntax */
    double k, end;           /* NaN if they have no value */
    bool has_names, holds_k; /* what has been met */
    char fault[160];         /* why the last expression failed, or empty */
} value_names;

/* Returns whether so many bytes are an expression with a finite value. */
bool evaluate_expression(double complex *out, const char *string, size_t length, value_names *names);

#endif
