/* Some values beside those from direct integration, which uses no series. */
#ifndef FSNC_CLI_COMPARISON_H
#define FSNC_CLI_COMPARISON_H
#include "cli/commands.h"

/* A relative error, as far as a reference with a doubt can tell it. */
typedef struct {
    double shown;
    double least, most; /* the true error lies between these */
    bool is_bound;      /* the doubt hides the error, so `most` is shown */
} measurement;

typedef struct {
    const job *owner;
    int count, size;
    bool is_range, logarithmic;
    double *tau;                        /* with room for one more */
    double complex *tested, *reference; /* [count][size]; NaN where there is none */
    double *doubts;                     /* [count][size]: the reference's own absolute error, at most */
    measurement *errors;                /* [count][size] */
    double *envelope; /* [count][size]: of the tested values, where the points miss their oscillations */
    int tested_status, reference_status; /* why values are missing */
} comparison;

void comparison_init(comparison *c, const job *j, const double *tau, int count);

/* With enough ascending points to draw or to judge a range. */
void comparison_init_range(comparison *c, const job *j, double from, double to);
void comparison_clear(comparison *c);

double largest_unknown(const comparison *c, const double complex *values);

/* From a value's distance to the reference, and the reference's doubt and amplitude. */
measurement measure(double gap, double doubt, double amplitude);

/* Each error is relative to the largest size of its component within `reach` points. */
void measure_errors(comparison *c, int reach);

/* A new array with a point in each step, unevenly placed, so that they cannot all meet one phase. */
double *uneven_points(const comparison *c);

/* Makes the envelope NaN wherever the points follow the oscillations, as the slopes at the uneven points
 * show. */
void keep_aliased_envelope(comparison *c, const double complex *slopes);

/* Writes the figure that --plot asks for, and returns the exit status. */
int write_plot(const comparison *c, const char *title, const char *tested_name);

#endif
