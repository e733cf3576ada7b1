/* Writes a description as C initialisers, with comments that say what each number is. */
#ifndef FSNC_EMIT_DATA_H
#define FSNC_EMIT_DATA_H
#include "lower/lower.h"

/* Defines `the_description`. */
void emit_data(text *out, const lowered *model);

#endif
