/* Decides which optional parts of the runtime a model can reach: see runtime/model/switches.h. */
#ifndef FSNC_EMIT_PARTS_H
#define FSNC_EMIT_PARTS_H
#include "lower/lowered.h"

enum { MOST_SWITCHES = 32 };

/* Lists the switches that are on, and then NULL. */
void choose_switches(const char *switches[MOST_SWITCHES], const lowered *model, bool has_tabled_eval);

#endif
