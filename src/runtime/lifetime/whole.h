/* All that the public functions call, but for a file's own formulas. */
#ifndef FSNC_WHOLE_H
#define FSNC_WHOLE_H
#include "runtime/lifetime/lifetime.h"
#include "runtime/model/messages.h"
#if WITH_TABLED_EVAL
#include "runtime/eval/evaluate.h"
#endif
#include "runtime/amplitudes/envelope.h"
#if WITH_VACUUM
#include "runtime/vacuum/calls.h"
#endif

#endif
