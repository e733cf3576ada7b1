/* Expression graphs. A vertex is one operation on earlier vertices, and is known by its index. Asking for
   the same operation twice gives the same index, so common subexpressions are shared, and the order of
   the indices is an order in which to compute them. Rational constants are folded exactly. */
#ifndef FSNC_GRAPH_GRAPH_H
#define FSNC_GRAPH_GRAPH_H
#include "support/flint.h"
#include <stdbool.h>

typedef enum {
    VERTEX_NUMBER,
    VERTEX_INPUT, /* `index` tells which, and `role` of what sort */
    VERTEX_ADD,
    VERTEX_SUBTRACT,
    VERTEX_MULTIPLY, /* a number comes first */
    VERTEX_NEGATE,
    VERTEX_RECIPROCAL,
    VERTEX_FUNCTION, /* `index` is a function_kind */
    VERTEX_POWER,    /* left^right, where the exponent is no integer */
    VERTEX_CHOICE    /* left where `condition` is negative, and right elsewhere */
} vertex_kind;

typedef enum {
    FUNCTION_EXP,
    FUNCTION_LOG,
    FUNCTION_SQRT,
    FUNCTION_SIN,
    FUNCTION_COS,
    FUNCTION_TAN,
    FUNCTION_SINH,
    FUNCTION_COSH,
    FUNCTION_TANH,
    FUNCTION_SECH,
    FUNCTION_ASIN,
    FUNCTION_ACOS,
    FUNCTION_ATAN,
    FUNCTION_ASINH,
    FUNCTION_ACOSH,
    FUNCTION_ATANH,
    FUNCTION_ERF,
    FUNCTION_LOGISTIC, /* 1/(1 + exp(-x)) */
    FUNCTION_ABS,
    FUNCTION_KINDS
} function_kind;

/* What an input stands for. These are bits, so that a vertex can tell all that it depends on. */
typedef enum {
    ROLE_VARIABLE = 1,
    ROLE_WAVENUMBER = 2,
    ROLE_PARAMETER = 4,
    ROLE_PI = 8,
    ROLE_IMAGINARY_UNIT = 16,
    ROLE_BACKGROUND = 32,  /* a component of the background's state */
    ROLE_TABLE = 64,       /* index: TABLE_DERIVATIVES * (which table) + (which derivative) */
    ROLE_ARGUMENT = 128,   /* of a user's function */
    ROLE_POLYNOMIAL = 256, /* a tabled polynomial, or whatever else the graph's owner numbers */
    HOLDS_FUNCTION = 512,  /* no role: a function, a power or a choice */
    HOLDS_MOTION = ROLE_VARIABLE | ROLE_BACKGROUND | ROLE_TABLE
} input_role;

enum { NO_VERTEX = -1, TABLE_DERIVATIVES = 256 };

typedef struct {
    vertex_kind kind;
    int left, right, condition; /* operands, or NO_VERTEX */
    int index;
    int holds; /* the roles of its inputs */
    ulong
        fingerprint; /* its value modulo a prime at an arbitrary point, with functions as unrelated symbols */
    int seen;        /* by the latest search */
    fmpq_t number;
    char *name; /* the user's, or NULL */
    int next;   /* in its hash bucket */
} vertex;

/* All zeros is an empty graph. */
typedef struct {
    vertex *vertices;
    int count;
    int *buckets, bucket_count;
    int searches;
    double work, work_limit; /* past a limit other than zero, results are meaningless */
} graph;

void graph_clear(graph *g);

static inline bool graph_is_overgrown(const graph *g) { return g->work_limit > 0 && g->work > g->work_limit; }
static inline bool graph_holds(const graph *g, int a, int roles)
{
    return (g->vertices[a].holds & roles) != 0;
}

int graph_number(graph *g, const fmpq_t x);
int graph_integer(graph *g, slong n);
int graph_input(graph *g, input_role role, int index);
int graph_add(graph *g, int a, int b); /* zero if the terms cancel identically */
int graph_subtract(graph *g, int a, int b);
int graph_multiply(graph *g, int a, int b);
int graph_negate(graph *g, int a);
int graph_function(graph *g, function_kind f, int a);
int graph_choice(graph *g, int condition, int if_negative, int otherwise);

/* With any exponent. */
int graph_raise(graph *g, int a, int exponent);

/* An integer power is a chain of multiplications. */
int graph_reciprocal(graph *g, int a);
int graph_divide(graph *g, int a, int b);
int graph_power(graph *g, int a, slong n);

/* By Horner's rule in each variable in turn; inputs[v] is the vertex of the ring's variable v. */
int graph_polynomial(graph *g, const fmpq_mpoly_t poly, const int *inputs, const fmpq_mpoly_ctx_t ctx);

/* A vertex keeps its first name, and a number takes none. Returns the vertex. */
int graph_name(graph *g, int a, const char *name);

bool graph_is_integer(const graph *g, int a, slong n);
bool graph_is_function(const graph *g, int a, function_kind f);
const char *function_name(function_kind f);

/* The operation of `like`, which may be of another graph, on new operands: left, right and condition. */
int graph_rebuild(graph *g, vertex like, const int *operands);

/* A new array: how many times each vertex is an operand or a root, among those that the roots need. */
int *graph_uses(const graph *g, const int *roots, int count);

#endif
