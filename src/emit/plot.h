/* SVG drawings. All words go into the markup as they are, so they must be identifiers or the compiler's own.
 */
#ifndef FSNC_EMIT_PLOT_H
#define FSNC_EMIT_PLOT_H
#include "support/text.h"
#include <complex.h>
#include <stdbool.h>

/* A solution above, and its error on a logarithmic scale below. */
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

/* Curves on a logarithmic scale, and their slopes below. */
typedef struct {
    const char *title, *variable, *quantity;
    const char *zero_name; /* the scale has no place for a zero, so it is marked on the lower edge */
    char *const *names;
    int curves, count;
    bool logarithmic;              /* of x too */
    const double *x;               /* ascending, and not all the same */
    const double *values, *slopes; /* [count][curves]; NaN leaves a gap. There may be no slopes. */
} chart;

/* Returns false, and adds nothing, if there is no value to draw. */
bool emit_chart(text *out, const chart *c);

#endif
