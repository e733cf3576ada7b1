/* The parts of an SVG drawing: a page, axes, curves and a key. All words go into the markup as they are, so
 * they must be identifiers or the compiler's own. */
#ifndef FSNC_EMIT_CANVAS_H
#define FSNC_EMIT_CANVAS_H
#include "support/text.h"
#include <stdbool.h>

enum { WIDTH = 900, HEIGHT = 600, LEFT = 80, CHART_LEFT = 110, RIGHT = 690, MOST_CURVES = 8 };

extern const char *const colours[MOST_CURVES];

/* Maps [lo, hi] to pixels. */
typedef struct {
    double lo, hi, from, to;
    bool logarithmic;
} axis;

/* values[i * stride] / scale against at[i]. */
typedef struct {
    int count;
    const double *at, *values;
    size_t stride;
    double scale;
} curve;

/* Each line of `notes` goes below the drawing. */
void begin_page(text *out, const char *title, const axis *x, const char *variable, const char *notes);
void end_page(text *out, int free_line, int curves);

double position(const axis *a, double value);
void add_frame(text *out, const axis *x, const axis *y, const char *label, bool labels_x);
void add_curve(text *out, const axis *x, const axis *y, curve c, const char *colour, const char *style);

int key_height(int line);
void add_key(text *out, int line, const char *colour, const char *style, const char *name, double scale);

#endif
