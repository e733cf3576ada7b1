/* Splits an expression by powers of the wavenumber, where it is a sum of such. */
#ifndef FSNC_GRAPH_K_POWERS_H
#define FSNC_GRAPH_K_POWERS_H
#include "graph/graph.h"

enum { MOST_K_POWERS = 33 };

typedef struct {
    int lowest, count;
    int factors[MOST_K_POWERS]; /* of k^lowest, k^(lowest + 1), ...; some may be zero */
} k_expansion;

/* Returns false if k enters in any other way, or in too many powers. */
bool graph_k_powers(k_expansion *out, graph *g, int root);

#endif
