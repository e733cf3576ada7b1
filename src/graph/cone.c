#include "graph/cone.h"
#include "support/memory.h"

static int compare_indices(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }

cone cone_of(graph *g, int root, int roles)
{
    cone c = {NULL, 0};
    g->vertices[root].seen = ++g->searches;
    *APPEND(c.members, c.count) = root;
    for (int i = 0; i < c.count; i++) {
        const vertex *v = &g->vertices[c.members[i]];
        const int operands[] = {v->left, v->right, v->condition};
        for (int j = 0; j < 3 && (roles == EVERY_VERTEX || v->holds & roles); j++)
            if (operands[j] != NO_VERTEX && g->vertices[operands[j]].seen != g->searches) {
                g->vertices[operands[j]].seen = g->searches;
                *APPEND(c.members, c.count) = operands[j];
            }
    }
    g->work += c.count;
    qsort(c.members, (size_t)c.count, sizeof *c.members, compare_indices);
    return c;
}

void cone_clear(cone *c) { free(c->members); }

int cone_place(const cone *c, int a)
{
    const int *found = bsearch(&a, c->members, (size_t)c->count, sizeof a, compare_indices);
    return found ? (int)(found - c->members) : -1;
}

void cone_operands(const cone *c, const vertex *v, const int *images, int operands[3])
{
    const int own[] = {v->left, v->right, v->condition};
    for (int j = 0; j < 3; j++) {
        const int place = cone_place(c, own[j]);
        operands[j] = place < 0 ? NO_VERTEX : images[place];
    }
}
