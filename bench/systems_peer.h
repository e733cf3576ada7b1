/* The models of systems.c as a user of GSL would write and solve them: real, and of first order. */
#ifndef BENCH_SYSTEMS_PEER_H
#define BENCH_SYSTEMS_PEER_H
#include <stddef.h>

typedef enum {
    PEER_COSINE,
    PEER_QUINTESSENCE, /* h, h', phi, phi' */
    PEER_TABLE,        /* H from a cubic spline */
    PEER_UNTABLED,     /* the same with the H that the table was made from */
    PEER_MASS,
    PEER_TURNING_POINT,
    PEER_CROSSING, /* the real and imaginary parts of up, then of down */
    PEER_FLUIDS
} peer_model;

enum { MOST_COMPONENTS = 6 };

typedef struct {
    peer_model model;
    double k, parameters[2], start, end, tolerance;
    double initial[MOST_COMPONENTS];
    int is_implicit; /* msbdf in place of rk8pd */
} peer_problem;

double lcdm_hubble_rate(double z);

/* PEER_TABLE needs its rows first. */
void peer_take_table(size_t count, const double *z, const double *hubble);
void peer_drop_table(void);

void peer_solve(const peer_problem *p, double *state);

#endif
