#include "graph/calculus.h"
#include "graph/cone.h"
#include "support/memory.h"

int graph_substitute(graph *g, int root, int roles, input_rule *rule, void *context)
{
    cone c = cone_of(g, root, roles);
    int *images = NEW(int, c.count), last = 0;
    for (int i = 0; i < c.count && last != NO_VERTEX; i++) {
        const vertex v = g->vertices[c.members[i]];
        int operands[3];
        cone_operands(&c, &v, images, operands);
        last = images[i] = !(v.holds & roles)       ? c.members[i]
                           : v.kind == VERTEX_INPUT ? rule(context, c.members[i])
                                                    : graph_rebuild(g, v, operands);
    }
    free(images);
    cone_clear(&c);
    return last;
}

/* One input gets `own`; any other gets `others`, or itself if that is NO_VERTEX. */
typedef struct {
    int input, own, others;
} single_rule;

static int apply_single_rule(void *context, int input)
{
    const single_rule *r = context;
    return input == r->input ? r->own : r->others == NO_VERTEX ? input : r->others;
}

int graph_replace(graph *g, int root, int input, int replacement)
{
    return graph_substitute(g, root, g->vertices[input].holds, apply_single_rule,
                            &(single_rule){input, replacement, NO_VERTEX});
}

/* a + b x^2 */
static int quadratic(graph *g, slong a, slong b, int x)
{
    return graph_add(g, graph_integer(g, a), graph_multiply(g, graph_integer(g, b), graph_multiply(g, x, x)));
}

static int inverse_root(graph *g, int x) { return graph_reciprocal(g, graph_function(g, FUNCTION_SQRT, x)); }

/* f'(x), where y = f(x) */
static int function_slope(graph *g, function_kind f, int x, int y)
{
    const int two = graph_integer(g, 2);
    switch (f) {
    case FUNCTION_EXP:
        return y;
    case FUNCTION_LOG:
        return graph_reciprocal(g, x);
    case FUNCTION_SQRT:
        return graph_reciprocal(g, graph_multiply(g, two, y));
    case FUNCTION_SIN:
    case FUNCTION_SINH:
        return graph_function(g, f == FUNCTION_SIN ? FUNCTION_COS : FUNCTION_COSH, x);
    case FUNCTION_COS:
        return graph_negate(g, graph_function(g, FUNCTION_SIN, x));
    case FUNCTION_TAN:
        return quadratic(g, 1, 1, y);
    case FUNCTION_COSH:
        return graph_function(g, FUNCTION_SINH, x);
    case FUNCTION_TANH:
        return graph_power(g, graph_function(g, FUNCTION_SECH, x), 2);
    case FUNCTION_SECH:
        return graph_negate(g, graph_multiply(g, y, graph_function(g, FUNCTION_TANH, x)));
    case FUNCTION_ASIN:
        return inverse_root(g, quadratic(g, 1, -1, x));
    case FUNCTION_ACOS:
        return graph_negate(g, inverse_root(g, quadratic(g, 1, -1, x)));
    case FUNCTION_ATAN:
    case FUNCTION_ATANH:
        return graph_reciprocal(g, quadratic(g, 1, f == FUNCTION_ATAN ? 1 : -1, x));
    case FUNCTION_ASINH:
    case FUNCTION_ACOSH:
        return inverse_root(g, quadratic(g, f == FUNCTION_ASINH ? 1 : -1, 1, x));
    case FUNCTION_ERF: {
        int scale = graph_multiply(g, two, inverse_root(g, graph_input(g, ROLE_PI, 0)));
        return graph_multiply(g, scale, graph_function(g, FUNCTION_EXP, quadratic(g, 0, -1, x)));
    }
    case FUNCTION_LOGISTIC:
        return graph_multiply(g, y, graph_function(g, f, graph_negate(g, x)));
    default:
        return graph_divide(g, x, y);
    }
}

/* `d` has the derivatives of the operands. */
static int chain_rule(graph *g, int a, const int *d)
{
    const vertex v = g->vertices[a];
    switch (v.kind) {
    case VERTEX_MULTIPLY: {
        int first = graph_multiply(g, d[0], v.right);
        return v.left == v.right ? graph_multiply(g, graph_integer(g, 2), first)
                                 : graph_add(g, first, graph_multiply(g, v.left, d[1]));
    }
    case VERTEX_RECIPROCAL:
        return graph_negate(g, graph_multiply(g, d[0], graph_multiply(g, a, a)));
    case VERTEX_FUNCTION:
        return graph_multiply(g, d[0], function_slope(g, (function_kind)v.index, v.left, a));
    case VERTEX_POWER: {
        int lowered = graph_raise(g, v.left, graph_add(g, v.right, graph_integer(g, -1)));
        int by_base = graph_multiply(g, d[0], graph_multiply(g, v.right, lowered));
        return graph_add(
            g, by_base,
            graph_multiply(g, d[1], graph_multiply(g, a, graph_function(g, FUNCTION_LOG, v.left))));
    }
    case VERTEX_CHOICE:
        return graph_choice(g, v.condition, d[0], d[1]);
    default:
        return graph_rebuild(g, v, d);
    }
}

int graph_derivative(graph *g, int root, int roles, input_rule *rule, void *context)
{
    cone c = cone_of(g, root, roles);
    int *images = NEW(int, c.count), last = 0;
    for (int i = 0; i < c.count && last != NO_VERTEX; i++) {
        const vertex v = g->vertices[c.members[i]];
        int operands[3];
        cone_operands(&c, &v, images, operands);
        last = images[i] = !(v.holds & roles) || graph_is_overgrown(g) ? graph_integer(g, 0)
                           : v.kind == VERTEX_INPUT                    ? rule(context, c.members[i])
                                                    : chain_rule(g, c.members[i], operands);
    }
    free(images);
    cone_clear(&c);
    return last;
}

int graph_partial(graph *g, int root, int input)
{
    single_rule rule = {input, graph_integer(g, 1), 0};
    rule.others = graph_integer(g, 0);
    return graph_derivative(g, root, g->vertices[input].holds, apply_single_rule, &rule);
}
