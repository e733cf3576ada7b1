/* A cone is a vertex with all that it is computed from, in an order in which to compute them. Every pass over
   an expression is a loop over its cone, so that none needs deep recursion. */
#ifndef FSNC_GRAPH_CONE_H
#define FSNC_GRAPH_CONE_H
#include "graph/graph.h"

typedef struct {
    int *members; /* ascending, so the last is the root */
    int count;
} cone;

/* It does not look inside a vertex that holds none of these roles; EVERY_VERTEX looks inside all. */
enum { EVERY_VERTEX = -1 };
cone cone_of(graph *g, int root, int roles);
void cone_clear(cone *c);

/* A vertex's place among the members, or -1. */
int cone_place(const cone *c, int a);

/* What `images`, which is by place, has for the left, the right and the condition of v. */
void cone_operands(const cone *c, const vertex *v, const int *images, int operands[3]);

#endif
