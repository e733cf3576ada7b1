/* The values of expressions. Each function reports what is wrong, and then returns false. */
#ifndef FSNC_SPEC_EVALUATE_H
#define FSNC_SPEC_EVALUATE_H
#include "spec/scope.h"

/* `out` starts as zero, and is the caller's to clear. */
bool evaluate(scope *s, const node *expression, form *out);

bool evaluate_constant(scope *s, const node *expression, const char *purpose, fmpq_t out);

#endif
