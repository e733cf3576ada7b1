#include "spec/builtins.h"
#include "graph/complex_parts.h"
#include "graph/cone.h"
#include <string.h>
#include <strings.h>

static int plain(graph *g, const builtin *self, const int *x) { return graph_function(g, self->kind, *x); }
static int one_over(graph *g, const builtin *self, const int *x)
{
    return graph_reciprocal(g, plain(g, self, x));
}

static int cotangent(graph *g, const builtin *self, const int *x)
{
    int inverse = one_over(g, self, x);
    return graph_multiply(g, graph_function(g, FUNCTION_COS, *x), inverse);
}

static int less_one(graph *g, const builtin *self, const int *x)
{
    int y = plain(g, self, x);
    return graph_add(g, y, graph_integer(g, -1));
}

static int complement(graph *g, const builtin *self, const int *x)
{
    return graph_negate(g, less_one(g, self, x));
}

static int of_one_more(graph *g, const builtin *self, const int *x)
{
    return graph_function(g, self->kind, graph_add(g, *x, graph_integer(g, 1)));
}

static int decimal(graph *g, const builtin *self, const int *x)
{
    int y = plain(g, self, x);
    return graph_divide(g, y, graph_function(g, FUNCTION_LOG, graph_integer(g, 10)));
}

/* Whether x takes a function of a real number that may lie outside its domain. */
static bool may_be_undefined(graph *g, int x)
{
    cone c = cone_of(g, x, HOLDS_FUNCTION);
    bool found = false;
    for (int i = 0; i < c.count; i++) {
        const vertex *v = &g->vertices[c.members[i]];
        const int f = v->kind == VERTEX_FUNCTION ? v->index : FUNCTION_KINDS;
        found |= !(v->holds & ROLE_IMAGINARY_UNIT) &&
                 (v->kind == VERTEX_POWER || f == FUNCTION_LOG || f == FUNCTION_SQRT || f == FUNCTION_ASIN ||
                  f == FUNCTION_ACOS || f == FUNCTION_ACOSH || f == FUNCTION_ATANH);
    }
    cone_clear(&c);
    return found;
}

/* One part of x, which has no value where the other has none: im(sqrt(-1)) is not 0. */
static int part_of(graph *g, int x, int kept, int dropped)
{
    if (!may_be_undefined(g, x))
        return kept;
    const int zero = graph_integer(g, 0), one = graph_integer(g, 1);
    const int negative = graph_subtract(g, graph_negate(g, graph_power(g, dropped, 2)), one);
    return graph_choice(g, negative, kept, kept == zero ? one : zero);
}

/* The operations that need no `kind` are told apart by their names. */
static int of_parts(graph *g, const builtin *self, const int *x)
{
    const complex_vertex z = graph_complex_parts(g, *x);
    if (z.re == NO_VERTEX)
        return NO_VERTEX;
    if (builtin_is(self, "re") || builtin_is(self, "im"))
        return builtin_is(self, "re") ? part_of(g, *x, z.re, z.im) : part_of(g, *x, z.im, z.re);
    if (builtin_is(self, "conj"))
        return graph_subtract(g, z.re, graph_multiply(g, z.im, graph_input(g, ROLE_IMAGINARY_UNIT, 0)));
    if (graph_is_integer(g, z.im, 0))
        return graph_choice(g, z.re, graph_negate(g, z.re), z.re);
    int square = graph_power(g, z.re, 2);
    return graph_function(g, FUNCTION_SQRT, graph_add(g, square, graph_power(g, z.im, 2)));
}

bool builtin_splits_complex(const builtin *b) { return b->make == of_parts; }

static int of_two(graph *g, const builtin *self, const int *x)
{
    const bool is_max = builtin_is(self, "max");
    return builtin_is(self, "pow") ? graph_raise(g, x[0], x[1])
                                   : graph_choice(g, graph_subtract(g, x[0], x[1]), x[is_max], x[!is_max]);
}

static int cube_root(graph *g, const builtin *self, const int *x)
{
    const int third = graph_reciprocal(g, graph_integer(g, 3)),
              negative = graph_negate(g, graph_raise(g, graph_negate(g, *x), third));
    (void)self;
    return graph_choice(g, *x, negative, graph_raise(g, *x, third));
}

static const builtin builtins[] = {
    {" exp ", plain, 1, FUNCTION_EXP},
    {" log ln ", plain, 1, FUNCTION_LOG},
    {" sqrt ", plain, 1, FUNCTION_SQRT},
    {" sin ", plain, 1, FUNCTION_SIN},
    {" cos ", plain, 1, FUNCTION_COS},
    {" tan ", plain, 1, FUNCTION_TAN},
    {" sinh ", plain, 1, FUNCTION_SINH},
    {" cosh ", plain, 1, FUNCTION_COSH},
    {" tanh ", plain, 1, FUNCTION_TANH},
    {" sech ", plain, 1, FUNCTION_SECH},
    {" asin arcsin ", plain, 1, FUNCTION_ASIN},
    {" acos arccos ", plain, 1, FUNCTION_ACOS},
    {" atan arctan ", plain, 1, FUNCTION_ATAN},
    {" asinh arcsinh arsinh ", plain, 1, FUNCTION_ASINH},
    {" acosh arccosh arcosh ", plain, 1, FUNCTION_ACOSH},
    {" atanh arctanh artanh ", plain, 1, FUNCTION_ATANH},
    {" erf ", plain, 1, FUNCTION_ERF},
    {" erfc ", complement, 1, FUNCTION_ERF},
    {" sec ", one_over, 1, FUNCTION_COS},
    {" csc ", one_over, 1, FUNCTION_SIN},
    {" cot ", cotangent, 1, FUNCTION_SIN},
    {" csch ", one_over, 1, FUNCTION_SINH},
    {" coth ", one_over, 1, FUNCTION_TANH},
    {" expm1 ", less_one, 1, FUNCTION_EXP},
    {" log1p ", of_one_more, 1, FUNCTION_LOG},
    {" log10 ", decimal, 1, FUNCTION_LOG},
    {" cbrt cuberoot ", cube_root, 1, FUNCTION_KINDS},
    {" abs fabs ", of_parts, 1, FUNCTION_KINDS},
    {" re real ", of_parts, 1, FUNCTION_KINDS},
    {" im imag ", of_parts, 1, FUNCTION_KINDS},
    {" conj conjugate ", of_parts, 1, FUNCTION_KINDS},
    {" pow power ", of_two, 2, FUNCTION_KINDS},
    {" min minimum ", of_two, 2, FUNCTION_KINDS},
    {" max maximum ", of_two, 2, FUNCTION_KINDS},
    {" if where ", NULL, 0, FUNCTION_KINDS},
    {" diff ", NULL, 0, FUNCTION_KINDS},
};

/* np.exp is exp. */
static const char *without_library(const char *word)
{
    for (const char *mark; (mark = strpbrk(word, ".:")) != NULL;)
        word = mark + 1;
    return word;
}

bool builtin_is(const builtin *b, const char *word)
{
    const size_t length = strlen(word);
    for (const char *at = b->spellings + 1; *at; at = strchr(at, ' ') + 1)
        if (strncasecmp(at, word, length) == 0 && at[length] == ' ')
            return true;
    return false;
}

const builtin *find_builtin(const char *word)
{
    for (size_t i = 0; i < sizeof builtins / sizeof *builtins; i++)
        if (builtin_is(&builtins[i], without_library(word)))
            return &builtins[i];
    return NULL;
}

int builtin_constant(graph *g, const char *word)
{
    const char *plain_word = without_library(word);
    if (strcasecmp(plain_word, "pi") == 0 || strcmp(word, "M_PI") == 0)
        return graph_input(g, ROLE_PI, 0);
    if (plain_word != word && is_eulers_letter(plain_word))
        return graph_function(g, FUNCTION_EXP, graph_integer(g, 1));
    return strcasecmp(plain_word, "i") == 0 ? graph_input(g, ROLE_IMAGINARY_UNIT, 0) : NO_VERTEX;
}

bool is_eulers_letter(const char *word) { return strcasecmp(word, "e") == 0; }
