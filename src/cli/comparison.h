/* Some values beside those from direct integration, which uses no series. */
#ifndef FSNC_CLI_COMPARISON_H
#define FSNC_CLI_COMPARISON_H
#include "cli/commands.h"

typedef struct {
    const job *owner;
    int count, size;
    bool logarithmic;
    double *tau;                        /* with room for one more */
    double complex *tested, *reference; /* [count][size]; NaN where there is none */
    double *doubts;                     /* by point: the reference's own relative error, at most */
    double *errors;                     /* [count][size] */
} comparison;

void comparison_init(comparison *c, const job *j, const double *tau, int count);

/* With enough ascending points to draw or to judge a range. */
void comparison_init_range(comparison *c, const job *j, double from, double to);
void comparison_clear(comparison *c);

/* Fills in the reference from initial values. Returns the status of the points that it could not. */
int integrate_directly(comparison *c, double start, const double complex *f0, const double complex *df0);

/* Fills in the reference with the true mode that the job's approximants tend to. */
int integrate_mode(comparison *c);

/* Each error is relative to the largest size of its component within `reach` points. */
void measure_errors(comparison *c, int reach);

/* Writes the figure that --plot asks for, and returns the exit status. */
int write_plot(const comparison *c, const char *title, const char *tested_name);

#endif
