/* Substitution and differentiation on expression graphs. */
#ifndef FSNC_GRAPH_CALCULUS_H
#define FSNC_GRAPH_CALCULUS_H
#include "graph/graph.h"

/* Gives a vertex for an input, or NO_VERTEX to make the whole pass give that. */
typedef int input_rule(void *context, int input);

/* Puts what the rule gives in place of each input that has one of these roles. */
int graph_substitute(graph *g, int root, int roles, input_rule *rule, void *context);
int graph_replace(graph *g, int root, int input, int replacement);

/* The rule gives the derivative of each input that has one of these roles; the others are constant. The jump
   of a choice adds nothing. */
int graph_derivative(graph *g, int root, int roles, input_rule *rule, void *context);
int graph_partial(graph *g, int root, int input);

#endif
