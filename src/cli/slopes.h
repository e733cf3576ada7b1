/* The logarithmic slope of a spectrum, d ln P / d ln k, from further solutions at nearby k. */
#ifndef FSNC_CLI_SLOPES_H
#define FSNC_CLI_SLOPES_H
#include "cli/sweep.h"

/* A slope is good to this, times its own size if that is above 1. */
double slope_accuracy(double tolerance);

/* How far from k, in ln k, the further solutions lie at most. */
double slope_reach(double tolerance);

/* Gives the sweep its slopes. One that cannot be had to that accuracy is NaN, as is that of a zero. */
void find_slopes(sweep *s);

#endif
