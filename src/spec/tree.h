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
    NODE_CALL,
    NODE_LIST /* names, a row, or the rows of a matrix */
} node_kind;

typedef struct node {
    node_kind kind;
    location where;
    const char *word; /* of a number, a name or a call */
    bool inverted, parenthesised;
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
    /* These may repeat. */
    STATEMENT_PARAMETER,
    STATEMENT_LET,
    STATEMENT_EQUATION,
    STATEMENT_OUTPUT,
    STATEMENT_KINDS
} statement_kind;

enum { MATRIX_KINDS = STATEMENT_B0 + 1 };

typedef struct {
    statement_kind kind;
    location where;
    node *name;
    node *value, *other; /* `other` is an equation's right side, or a domain's upper end */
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

#endif
