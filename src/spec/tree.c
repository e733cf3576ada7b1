#include "spec/tree.h"
#include "support/memory.h"
#include <stdlib.h>
#include <string.h>

void tree_clear(tree *t)
{
    while (t->last_node) {
        node *before = t->last_node->allocated_before;
        free(t->last_node);
        t->last_node = before;
    }
    free(t->statements);
}

node *tree_leaf(tree *t, node_kind kind, location where, const char *word, size_t length)
{
    node *n = allocate_zeros(1, sizeof *n + length + 1);
    n->kind = kind;
    n->where = where;
    n->word = memcpy(n + 1, word, length);
    n->allocated_before = t->last_node;
    return t->last_node = n;
}

node *node_append(node *parent, node *child)
{
    *(parent->last ? &parent->last->next : &parent->first) = child;
    parent->last = child;
    parent->count++;
    return parent;
}

node *tree_branch(tree *t, node_kind kind, location where, node *first, node *second)
{
    node *n = node_append(tree_leaf(t, kind, where, "", 0), first);
    return second ? node_append(n, second) : n;
}

node *tree_chain(tree *t, node_kind kind, node *left, node *right, bool inverted)
{
    right->inverted = inverted;
    if (left->kind == kind && !left->parenthesised)
        return node_append(left, right);
    return tree_branch(t, kind, left->where, left, right);
}

const node *node_without_primes(const node *n, int *primes)
{
    for (; n->kind == NODE_DERIVATIVE; n = n->first)
        ++*primes;
    return n;
}
