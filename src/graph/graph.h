/* Expression graphs. A vertex is one operation on earlier vertices, and is known by its index. Asking for
   the same operation twice gives the same index, so common subexpressions are shared, and the order of
   the indices is an order in which to compute them. Rational constants are folded exactly. */
#ifndef FSNC_GRAPH_GRAPH_H
#define FSNC_GRAPH_GRAPH_H
#include "support/flint.h"
#include <stdbool.h>

typedef enum {
    VERTEX_NUMBER,
    VERTEX_INPUT, /* `index` means what the graph's owner likes */
    VERTEX_ADD,
    VERTEX_SUBTRACT,
    VERTEX_MULTIPLY, /* a number comes first */
    VERTEX_NEGATE,
    VERTEX_RECIPROCAL,
    VERTEX_FUNCTION /* `index` is a function_kind */
} vertex_kind;

typedef enum {
    FUNCTION_EXP,
    FUNCTION_LOG,
    FUNCTION_SQRT,
    FUNCTION_SIN,
    FUNCTION_COS,
    FUNCTION_ATAN,
    FUNCTION_ABS,
    FUNCTION_KINDS
} function_kind;

enum { NO_VERTEX = -1 };

typedef struct {
    vertex_kind kind;
    int left, right; /* operands, or NO_VERTEX */
    int index;
    fmpq_t number;
    char *name; /* the user's, or NULL */
    int next;   /* in its hash bucket */
} vertex;

/* All zeros is an empty graph. */
typedef struct {
    vertex *vertices;
    int count;
    int *buckets, bucket_count;
} graph;

void graph_clear(graph *g);

int graph_number(graph *g, const fmpq_t x);
int graph_integer(graph *g, slong n);
int graph_input(graph *g, int index);
int graph_add(graph *g, int a, int b);
int graph_subtract(graph *g, int a, int b);
int graph_multiply(graph *g, int a, int b);
int graph_negate(graph *g, int a);
int graph_function(graph *g, function_kind f, int a);

/* These never divide by the number zero. A power is a chain of multiplications. */
int graph_reciprocal(graph *g, int a);
int graph_divide(graph *g, int a, int b);
int graph_power(graph *g, int a, slong n);

/* By Horner's rule in each variable in turn; inputs[v] is the vertex of the ring's variable v. */
int graph_polynomial(graph *g, const fmpq_mpoly_t poly, const int *inputs, const fmpq_mpoly_ctx_t ctx);

/* A vertex keeps its first name, and a number takes none. Returns the vertex. */
int graph_name(graph *g, int a, const char *name);

bool graph_is_integer(const graph *g, int a, slong n);

/* A new array: how many times each vertex is an operand or a root, among those that the roots need. */
int *graph_uses(const graph *g, const int *roots, int count);

#endif
