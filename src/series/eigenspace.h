/* One family's normalised eigenvectors, and the solution of the linear system that every order shares. */
#ifndef FSNC_SERIES_EIGENSPACE_H
#define FSNC_SERIES_EIGENSPACE_H
#include "series/findings.h"

/* (B - mu) p + basis * rate = -rest, with p zero on the family's rows, has the solution
   p = to_prefactor * rest and rate = to_rate * rest. */
typedef struct {
    matrix basis, to_prefactor, to_rate;
} eigenspace;

/* Chooses the family's rows. Returns false if no choice is free of poles for all of its roots at once.
   Call eigenspace_clear whatever the result. */
bool eigenspace_init(eigenspace *s, const derivation *d, eigen_family *e);
void eigenspace_clear(eigenspace *s, const field *f);

#endif
