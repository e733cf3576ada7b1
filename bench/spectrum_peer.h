/* The spectra of spectrum.c as a user of GSL would find them: mode by mode, from a Bunch-Davies start. */
#ifndef BENCH_SPECTRUM_PEER_H
#define BENCH_SPECTRUM_PEER_H
#include <stddef.h>

typedef enum { PEER_BUMP, PEER_DOUBLE_INFLATION } peer_inflation;

typedef struct {
    peer_inflation model;
    double depth; /* k/aH at each mode's start */
    double end, tolerance;
} peer_plan;

/* The power of the curvature perturbation at the end. The wavenumbers must rise. */
void peer_spectrum(const peer_plan *plan, size_t count, const double *k, double *power);

#endif
