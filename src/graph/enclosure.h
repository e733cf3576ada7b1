/* The value of an expression at a point, in ball arithmetic. */
#ifndef FSNC_GRAPH_ENCLOSURE_H
#define FSNC_GRAPH_ENCLOSURE_H
#include "graph/graph.h"

/* Sets the value of an input other than pi and the imaginary unit. */
typedef void input_value(acb_t out, const vertex *input, const void *context);

/* `value` may be NULL if there is no such input. A choice goes by the middle of its condition's real part. */
void graph_enclose(acb_t out, graph *g, int root, input_value *value, const void *context, slong bits);

#endif
