/* The syntax tree. It owns all its nodes and names, so that a failed parse has nothing to free. */
#ifndef FSNC_SPEC_TREE_H
#define FSNC_SPEC_TREE_H
#include "support/source.h"
#include <stdbool.h>

typedef enum {
    NODE_NUMBER,
    NODE_NAME,
    NODE_SUM,     /* of its children; an `inverted` one is subtracted */
    NODE_PRODUCT, /* likewise, divided by */
    NODE_POWER,
    NODE_DERIVATIVE,
    NODE_CALL,       /* a name with its primes, then the list of arguments */
    NODE_COMPARISON, /* of each child with the next */
    NODE_LIST        /* names, a row, or the rows of a matrix */
} node_kind;

typedef struct node {
    node_kind kind;
    location where;
    const char *word; /* of a number or a name */
    bool inverted, parenthesised;
    char relation; /* in a comparison, of the node before to this one: < or >, or with equality [ or ] */
    int count;
    struct node *first, *last, *next;
    struct node *allocated_before;
} node;

typedef enum {
    STATEMENT_A,
    STATEMENT_C,
    STATEMENT_B2,
    STATEMENT_B1,
    STATEMENT_B0,
    STATEMENT_MODEL,
    STATEMENT_VARIABLE,
    STATEMENT_WAVENUMBER,
    STATEMENT_UNKNOWNS,
    STATEMENT_ORDER,
    STATEMENT_ORIGIN,
    STATEMENT_NORMALIZE,
    STATEMENT_KINETIC,
    /* These may repeat. */
    STATEMENT_PARAMETER,
    STATEMENT_LET,
    STATEMENT_EQUATION,
    STATEMENT_OUTPUT,
    STATEMENT_BACKGROUND,
    STATEMENT_INITIAL,
    STATEMENT_UNTIL,
    STATEMENT_FUNCTION,
    STATEMENT_KINDS
} statement_kind;

enum { MATRIX_KINDS = STATEMENT_B0 + 1 };

typedef struct {
    statement_kind kind;
    location where;
    node *name;
    node *value, *other; /* `other` is a right side, a domain's upper end, or a function's arguments */
    bool closed[2];
    bool broken; /* it had a syntax error: only its kind, and perhaps its name, are known */
} statement;

typedef struct {
    statement *statements;
    int count;
    node *last_node;
    bool has_strays;   /* lines that begin with no keyword */
    bool is_cut_short; /* reading stopped at a limit */
} tree;

void tree_clear(tree *t);
node *tree_leaf(tree *t, node_kind kind, location where, const char *word, size_t length);

/* `second` may be NULL. */
node *tree_branch(tree *t, node_kind kind, location where, node *first, node *second);
node *node_append(node *parent, node *child);

/* left + right, left / right and so on. A long chain stays one node, so that it needs no deep recursion. */
node *tree_chain(tree *t, node_kind kind, node *left, node *right, bool inverted);

/* What the primes stand on. Adds their number to *primes. */
const node *node_without_primes(const node *n, int *primes);

#endif
