/* Opens a lowered model with its defaults. That finds the faults which exact algebra could not afford to. */
#ifndef FSNC_LOWER_PROBE_H
#define FSNC_LOWER_PROBE_H
#include "lower/lower.h"
#include "runtime/runtime.h"

/* Reports any fault at its place in the spec, and then returns NULL. */
runtime *probe(const lowered *model, bool tabulate);

#endif
