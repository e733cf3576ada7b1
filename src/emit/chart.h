/* Curves on a logarithmic scale, and their slopes below, as SVG. */
#ifndef FSNC_EMIT_CHART_H
#define FSNC_EMIT_CHART_H
#include "support/text.h"
#include <stdbool.h>

typedef struct {
    const char *title, *variable, *quantity, *notes;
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
