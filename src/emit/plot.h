/* A solution above, and its error on a logarithmic scale below, as SVG. */
#ifndef FSNC_EMIT_PLOT_H
#define FSNC_EMIT_PLOT_H
#include "support/text.h"
#include <complex.h>
#include <stdbool.h>

typedef struct {
    const char *title, *variable, *tested_name, *notes;
    char *const *components;
    int size, count;
    bool logarithmic;
    const double *tau;                        /* ascending */
    const double complex *tested, *reference; /* [count][size]; NaN leaves a gap */
    const double *envelope;                   /* drawn in their place where it is not NaN */
    const double *errors;
    const bool *is_bound; /* the error is at most that */
} figure;

void emit_plot(text *out, const figure *f);

#endif
