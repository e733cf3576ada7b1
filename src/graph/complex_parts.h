/* Splits an expression that holds the imaginary unit into two real ones. Every other input is real. */
#ifndef FSNC_GRAPH_COMPLEX_PARTS_H
#define FSNC_GRAPH_COMPLEX_PARTS_H
#include "graph/graph.h"

typedef struct {
    int re, im;
} complex_vertex;

/* `re` is NO_VERTEX if a condition is complex, or the argument of erf or of an inverse function. */
complex_vertex graph_complex_parts(graph *g, int root);

#endif
