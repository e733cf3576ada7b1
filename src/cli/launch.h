/* A launch is a point and an order at which the series gives initial values for a true mode. */
#ifndef FSNC_CLI_LAUNCH_H
#define FSNC_CLI_LAUNCH_H
#include "cli/commands.h"

typedef struct {
    double tau;
    double impurity; /* how much of other modes the values may hold, relative to the largest unknown */
    int order;
} launch;

enum { MAX_LAUNCHES = 4 };

/* The job's mode at a point: values, then slopes. Returns the status. */
int state_at(const job *j, int order, double tau, double complex *state);

/* The purest launch at a point, of order `lowest` >= 2 or more. No constant of integration affects it. */
launch launch_at(const job *j, double tau, int lowest);

/* Launches in and near a range, the most promising first. Returns their number, at least 1. */
int find_launches(const job *j, double lo, double hi, launch found[MAX_LAUNCHES]);

#endif
