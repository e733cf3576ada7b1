/* Prints a program as a straight-line C function on the runtime's arithmetic, in the user's names. A value
   that has no name and one use is written where it is used. Each result has its formula beside it. */
#ifndef FSNC_EMIT_PROGRAM_H
#define FSNC_EMIT_PROGRAM_H
#include "lower/program.h"
#include "support/text.h"

/* `labels` say what each result is. Returns how many registers the function takes. */
int emit_program(text *out, const char *name, const listing *l, const text *labels);

#endif
