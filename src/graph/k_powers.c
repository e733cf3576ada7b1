#include "graph/k_powers.h"
#include "graph/cone.h"
#include "support/memory.h"

enum { HIGHEST_K_POWER = 200 };

static int factor_of(graph *g, const k_expansion *x, int power)
{
    return power >= x->lowest && power < x->lowest + x->count ? x->factors[power - x->lowest]
                                                              : graph_integer(g, 0);
}

static bool set_range(k_expansion *out, int lowest, int end)
{
    out->lowest = lowest;
    out->count = end - lowest;
    return out->count <= MOST_K_POWERS && abs(lowest) <= HIGHEST_K_POWER;
}

static bool multiply(k_expansion *out, graph *g, const k_expansion *a, const k_expansion *b)
{
    if (!set_range(out, a->lowest + b->lowest, a->lowest + b->lowest + a->count + b->count - 1))
        return false;
    for (int n = 0; n < out->count; n++) {
        out->factors[n] = graph_integer(g, 0);
        for (int i = FLINT_MAX(0, n - b->count + 1); i <= n && i < a->count; i++)
            out->factors[n] =
                graph_add(g, out->factors[n], graph_multiply(g, a->factors[i], b->factors[n - i]));
    }
    return true;
}

static bool expand_vertex(k_expansion *out, graph *g, vertex v, const k_expansion *a, const k_expansion *b)
{
    if (v.kind == VERTEX_INPUT || v.kind == VERTEX_RECIPROCAL) {
        *out = v.kind == VERTEX_INPUT ? (k_expansion){1, 1, {graph_integer(g, 1)}}
                                      : (k_expansion){-a->lowest, 1, {graph_reciprocal(g, a->factors[0])}};
        return v.kind == VERTEX_INPUT || a->count == 1;
    }
    if (v.kind == VERTEX_MULTIPLY)
        return multiply(out, g, a, b);
    if (v.kind == VERTEX_FUNCTION || v.kind == VERTEX_POWER ||
        (v.kind == VERTEX_CHOICE && graph_holds(g, v.condition, ROLE_WAVENUMBER)) ||
        !set_range(out, FLINT_MIN(a->lowest, b->lowest),
                   FLINT_MAX(a->lowest + a->count, b->lowest + b->count)))
        return false;
    for (int n = 0; n < out->count; n++) {
        int left = factor_of(g, a, out->lowest + n);
        out->factors[n] = graph_rebuild(g, v, (int[]){left, factor_of(g, b, out->lowest + n), v.condition});
    }
    return true;
}

bool graph_k_powers(k_expansion *out, graph *g, int root)
{
    cone c = cone_of(g, root, ROLE_WAVENUMBER);
    k_expansion *all = NEW(k_expansion, c.count);
    bool in_powers = true;
    for (int i = 0; i < c.count && in_powers; i++) {
        const vertex v = g->vertices[c.members[i]];
        const int left = FLINT_MAX(cone_place(&c, v.left), 0),
                  right = v.right == NO_VERTEX ? left : FLINT_MAX(cone_place(&c, v.right), 0);
        all[i] = (k_expansion){0, 1, {c.members[i]}};
        if (v.holds & ROLE_WAVENUMBER)
            in_powers = expand_vertex(all + i, g, v, all + left, all + right);
    }
    *out = all[c.count - 1];
    free(all);
    cone_clear(&c);
    return in_powers;
}
