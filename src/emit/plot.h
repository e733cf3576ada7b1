/* An SVG figure: a solution above, and its error on a logarithmic scale below. */
#ifndef FSNC_EMIT_PLOT_H
#define FSNC_EMIT_PLOT_H
#include "support/text.h"
#include <complex.h>
#include <stdbool.h>

/* All words go into the markup as they are, so they must be identifiers or the compiler's own. */
typedef struct {
    const char *title, *variable, *tested_name;
    char *const *components;
    int size, count;
    bool logarithmic;
    const double *tau;                        /* ascending */
    const double complex *tested, *reference; /* [count][size]; NaN leaves a gap */
    const double *errors;
    const bool *is_bound; /* the error is at most that */
} figure;

void emit_plot(text *out, const figure *f);

#endif
