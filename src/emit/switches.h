/* Resolves the conditionals that say which parts of the runtime a model has: `#if WITH_A`, `#if !WITH_A`,
   and such terms joined by && and ||, with their #else and #endif. Other conditionals are left alone. */
#ifndef FSNC_EMIT_SWITCHES_H
#define FSNC_EMIT_SWITCHES_H
#include "support/text.h"

/* Appends the lines of `code` that remain. `switches` names those that are on, as "WITH_A", and ends with
   NULL. */
void resolve_switches(text *out, const char *code, const char *const *switches);

#endif
