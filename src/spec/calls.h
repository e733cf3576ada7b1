/* Whatever is written as NAME(...): a built-in function, `if`, `diff`, a function of the spec's own, or a
   quantity with its variable spelt out, as in a(tau). */
#ifndef FSNC_SPEC_CALLS_H
#define FSNC_SPEC_CALLS_H
#include "spec/scope.h"

bool evaluate_call(scope *s, const node *call, form *out);

/* V' could mean either derivative of a function V(phi), so it is refused. */
bool check_bare_prime(scope *s, const node *derivative);

#endif
