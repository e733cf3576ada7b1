#include "graph/complex_parts.h"
#include "graph/cone.h"
#include "support/memory.h"

static complex_vertex product(graph *g, complex_vertex a, complex_vertex b)
{
    int re = graph_multiply(g, a.re, b.re), im = graph_multiply(g, a.re, b.im);
    re = graph_subtract(g, re, graph_multiply(g, a.im, b.im));
    return (complex_vertex){re, graph_add(g, im, graph_multiply(g, a.im, b.re))};
}

static int norm(graph *g, complex_vertex z)
{
    int square = graph_multiply(g, z.re, z.re);
    return graph_add(g, square, graph_multiply(g, z.im, z.im));
}

static complex_vertex reciprocal(graph *g, complex_vertex z)
{
    if (graph_is_integer(g, z.re, 0))
        return (complex_vertex){z.re, graph_negate(g, graph_reciprocal(g, z.im))};
    int re = graph_divide(g, z.re, norm(g, z));
    return (complex_vertex){re, graph_negate(g, graph_divide(g, z.im, norm(g, z)))};
}

/* The principal value. Each of the two forms of the angle is used where it does not cancel. */
static complex_vertex logarithm(graph *g, complex_vertex z)
{
    const int two = graph_integer(g, 2), size = graph_function(g, FUNCTION_SQRT, norm(g, z)),
              pi = graph_input(g, ROLE_PI, 0);
    int right = graph_function(g, FUNCTION_ATAN, graph_divide(g, z.im, graph_add(g, size, z.re)));
    int left = graph_function(g, FUNCTION_ATAN, graph_divide(g, z.im, graph_subtract(g, size, z.re)));
    left = graph_multiply(g, two, left);
    left = graph_subtract(g, graph_choice(g, z.im, graph_negate(g, pi), pi), left);
    right = graph_choice(g, z.re, left, graph_multiply(g, two, right));
    return (complex_vertex){graph_function(g, FUNCTION_LOG, size), right};
}

/* f(x) g(y), for z = x + i y */
static int mixed(graph *g, function_kind of_x, function_kind of_y, complex_vertex z)
{
    int first = graph_function(g, of_x, z.re);
    return graph_multiply(g, first, graph_function(g, of_y, z.im));
}

static complex_vertex function_of(graph *g, function_kind f, complex_vertex z)
{
    static const function_kind factors[][4] = {
        [FUNCTION_EXP] = {FUNCTION_EXP, FUNCTION_COS, FUNCTION_EXP, FUNCTION_SIN},
        [FUNCTION_SIN] = {FUNCTION_SIN, FUNCTION_COSH, FUNCTION_COS, FUNCTION_SINH},
        [FUNCTION_COS] = {FUNCTION_COS, FUNCTION_COSH, FUNCTION_SIN, FUNCTION_SINH},
        [FUNCTION_SINH] = {FUNCTION_SINH, FUNCTION_COS, FUNCTION_COSH, FUNCTION_SIN},
        [FUNCTION_COSH] = {FUNCTION_COSH, FUNCTION_COS, FUNCTION_SINH, FUNCTION_SIN}};
    if (f == FUNCTION_LOG)
        return logarithm(g, z);
    if (f == FUNCTION_SQRT) {
        complex_vertex half = {graph_reciprocal(g, graph_integer(g, 2)), 0};
        half.im = graph_integer(g, 0);
        return function_of(g, FUNCTION_EXP, product(g, half, logarithm(g, z)));
    }
    if (f == FUNCTION_TAN || f == FUNCTION_TANH || f == FUNCTION_SECH) {
        complex_vertex inverse =
            reciprocal(g, function_of(g, f == FUNCTION_TAN ? FUNCTION_COS : FUNCTION_COSH, z));
        return f == FUNCTION_SECH
                   ? inverse
                   : product(g, function_of(g, f == FUNCTION_TAN ? FUNCTION_SIN : FUNCTION_SINH, z), inverse);
    }
    if (f > FUNCTION_COSH)
        return (complex_vertex){NO_VERTEX, NO_VERTEX};
    int re = mixed(g, factors[f][0], factors[f][1], z), im = mixed(g, factors[f][2], factors[f][3], z);
    return (complex_vertex){re, f == FUNCTION_COS ? graph_negate(g, im) : im};
}

static complex_vertex parts_of(graph *g, vertex v, const int *re, const int *im)
{
    const int zero = graph_integer(g, 0);
    const complex_vertex a = {re[0], im[0]}, b = {re[1], im[1]};
    if (v.kind == VERTEX_INPUT)
        return (complex_vertex){zero, graph_integer(g, 1)};
    if (v.kind == VERTEX_CHOICE && im[2] != zero)
        return (complex_vertex){NO_VERTEX, NO_VERTEX};
    if (a.im == zero && (b.im == zero || b.im == NO_VERTEX))
        return (complex_vertex){graph_rebuild(g, v, re), zero};
    switch (v.kind) {
    case VERTEX_MULTIPLY:
        return product(g, a, b);
    case VERTEX_RECIPROCAL:
        return reciprocal(g, a);
    case VERTEX_FUNCTION:
        return function_of(g, (function_kind)v.index, a);
    case VERTEX_POWER:
        return function_of(g, FUNCTION_EXP,
                           product(g, b,
                                   a.im == zero
                                       ? (complex_vertex){graph_function(g, FUNCTION_LOG, a.re), zero}
                                       : logarithm(g, a)));
    default: {
        int real = graph_rebuild(g, v, re);
        return (complex_vertex){real, graph_rebuild(g, v, (int[]){im[0], im[1], re[2]})};
    }
    }
}

complex_vertex graph_complex_parts(graph *g, int root)
{
    cone c = cone_of(g, root, ROLE_IMAGINARY_UNIT);
    int *real = NEW(int, 2 * c.count), *imaginary = real + c.count;
    complex_vertex z = {0, 0};
    for (int i = 0; i < c.count && z.re != NO_VERTEX; i++) {
        const vertex v = g->vertices[c.members[i]];
        int re[3], im[3];
        cone_operands(&c, &v, real, re);
        cone_operands(&c, &v, imaginary, im);
        z = v.holds & ROLE_IMAGINARY_UNIT ? parts_of(g, v, re, im)
                                          : (complex_vertex){c.members[i], graph_integer(g, 0)};
        real[i] = z.re;
        imaginary[i] = z.im;
    }
    free(real);
    cone_clear(&c);
    return z;
}
