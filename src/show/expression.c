#include "show/expression.h"
#include "show/product.h"
#include "show/width.h"
#include "support/memory.h"
#include "support/rounding.h"
#include <ctype.h>
#include <string.h>

/* A graph shares what a formula must repeat, so a small one can be too long to write. */
enum { MOST_BYTES = 50000000, DEEPEST = 300, MOST_PRIMES = 3 };

typedef enum { BINDS_AS_SUM, BINDS_AS_POWER, BINDS_AS_NAME } binding;

static binding add_vertex(text *out, expression_writer *w, int a, int depth);
static void sum_add_vertex(text *sum, expression_writer *w, int a, int sign, int depth);

void writer_init(expression_writer *w, const generator_set *set, format style)
{
    *w = (expression_writer){set, style, NEW(bool, set->name_count), NO_VERTEX, MOST_BYTES};
}

void writer_clear(expression_writer *w) { free(w->is_used); }

static binding add_derivative(text *out, const expression_writer *w, const char *name, int primes,
                              bool is_open)
{
    const notation *style = notation_of(w->style);
    text base = {0}, variable = {0};
    style->add_name(&base, name);
    style->add_name(&variable, w->set->model->variable);
    if (is_open && w->style == FORMAT_MATHEMATICA)
        text_printf(&base, "[%s]", variable.bytes);
    const bool is_raised = w->style == FORMAT_LATEX && primes > MOST_PRIMES;
    if (is_raised) {
        text_printf(out, "%s^{(%d)}", base.bytes, primes);
    } else if (!primes || is_for_people(w->style)) {
        text_add(out, base.bytes);
        for (int j = 0; j < primes; j++)
            text_add_char(out, '\'');
    } else {
        text_printf(out, w->style == FORMAT_MATHEMATICA ? "D[%s, {%s, %d}]" : "Derivative(%s, (%s, %d))",
                    base.bytes, variable.bytes, primes);
    }
    text_clear(&base);
    text_clear(&variable);
    return is_raised ? BINDS_AS_POWER : BINDS_AS_NAME;
}

void add_open_function(text *out, const expression_writer *w, const char *name, int primes)
{
    add_derivative(out, w, name, primes, true);
}

static binding add_input(text *out, const expression_writer *w, const vertex *v)
{
    const spec_model *m = w->set->model;
    const notation *style = notation_of(w->style);
    if (v->holds == ROLE_TABLE)
        return add_derivative(out, w, m->tables[v->index / TABLE_DERIVATIVES], v->index % TABLE_DERIVATIVES,
                              true);
    if (v->holds == ROLE_BACKGROUND) {
        const int primes = strchr(m->background[v->index].name, '\'') != NULL;
        return add_derivative(out, w, m->background[v->index - primes].name, primes, true);
    }
    if (v->holds == ROLE_PI && w->style != FORMAT_MATHEMATICA && name_is_taken(w->set, "pi"))
        text_add(out, w->style == FORMAT_LATEX ? "\\arccos(-1)" : "acos(-1)");
    else if (v->holds == ROLE_PI)
        text_add(out, w->style == FORMAT_LATEX ? "{\\pi}" : w->style == FORMAT_MATHEMATICA ? "Pi" : "pi");
    else if (v->holds == ROLE_IMAGINARY_UNIT)
        text_add(out, style->imaginary);
    else
        style->add_name(out, v->holds == ROLE_PARAMETER  ? m->parameters[v->index]
                             : v->holds == ROLE_VARIABLE ? m->variable
                                                         : m->wavenumber);
    return BINDS_AS_NAME;
}

static void add_call(text *out, format f, const char *name, const char *argument)
{
    const bool is_inverse = name[0] == 'a';
    const char *stem = name + is_inverse;
    char *opening =
        f == FORMAT_MATHEMATICA ? formatted("%s%c%s[", is_inverse ? "Arc" : "", toupper(stem[0]), stem + 1)
        : f != FORMAT_LATEX     ? formatted("%s(", name)
        : is_inverse || strstr("sech erf", name) ? formatted("\\mathrm{%s%s}(", is_inverse ? "arc" : "", stem)
                                                 : formatted("\\%s(", name);
    add_function(out, notation_of(f), (brackets){opening, f == FORMAT_MATHEMATICA ? "]" : ")"}, argument);
    free(opening);
}

static void add_choice(text *out, expression_writer *w, const vertex *v, int depth)
{
    const vertex *test = &w->set->expressions->vertices[v->condition];
    const bool is_split = test->kind == VERTEX_SUBTRACT;
    text parts[3] = {{0}};
    add_vertex(&parts[0], w, is_split ? test->left : v->condition, depth);
    text_add(&parts[0], is_split ? " < " : " < 0");
    if (is_split)
        add_vertex(&parts[0], w, test->right, depth);
    add_vertex(&parts[1], w, v->left, depth);
    add_vertex(&parts[2], w, v->right, depth);
    if (w->style == FORMAT_SYMPY || w->style == FORMAT_JSON)
        text_printf(out, "Piecewise((%s, %s), (%s, True))", parts[1].bytes, parts[0].bytes, parts[2].bytes);
    else if (w->style == FORMAT_MATHEMATICA)
        text_printf(out, "If[%s, %s, %s]", parts[0].bytes, parts[1].bytes, parts[2].bytes);
    else
        text_printf(
            out, w->style == FORMAT_TEXT ? "if(%s, %s, %s)" : "\\mathrm{if}\\biggl(%s,\\, %s,\\, %s\\biggr)",
            parts[0].bytes, parts[1].bytes, parts[2].bytes);
    for (int i = 0; i < 3; i++)
        text_clear(&parts[i]);
}

static binding add_function_of(text *out, expression_writer *w, const vertex *v, int depth)
{
    const notation *style = notation_of(w->style);
    text inner = {0}, exponent = {0};
    const binding base = add_vertex(&inner, w, v->left, depth);
    const bool is_root = v->kind == VERTEX_FUNCTION && v->index == FUNCTION_SQRT;
    const bool is_power =
        v->kind == VERTEX_POWER ||
        (is_root && style->stacks_fractions && latex_width(inner.bytes, inner.length) > UNBROKEN_WIDTH);
    if (is_power) {
        if (base == BINDS_AS_NAME && !(style->stacks_fractions && strchr(inner.bytes, '\'')))
            text_add(out, inner.bytes);
        else
            add_group(out, style, inner.bytes);
        text_add(&exponent, is_root ? "1/2" : "");
        const bool is_bare =
            is_root || add_vertex(&exponent, w, v->right, depth) == BINDS_AS_NAME || style->stacks_fractions;
        text_printf(out, is_bare ? "%s%s%s" : "%s(%s)%s", style->power.before, exponent.bytes,
                    style->power.after);
    } else if (is_root) {
        add_bracketed(out, style->root, inner.bytes);
    } else {
        add_call(out, w->style, function_name((function_kind)v->index), inner.bytes);
    }
    text_clear(&inner);
    text_clear(&exponent);
    return is_power ? BINDS_AS_POWER : BINDS_AS_NAME;
}

static bool is_plain(const expression_writer *w, int a)
{
    int primes;
    return name_of_vertex(w->set, a, &primes) < 0;
}

static bool spend(expression_writer *w, int depth, size_t bytes)
{
    w->work_left = depth > DEEPEST ? -1 : w->work_left - 50 - (long)bytes;
    return w->work_left >= 0;
}

static void multiply_by_vertex(product *p, expression_writer *w, int a, int exponent, int depth);

/* Returns false if the vertex is no product. */
static bool multiply_by_parts(product *p, expression_writer *w, int a, int exponent, int depth)
{
    const vertex v = w->set->expressions->vertices[a];
    if (v.kind == VERTEX_NUMBER && (exponent > 0 || !fmpq_is_zero(v.number))) {
        for (int j = 0; j < abs(exponent) && spend(w, depth, fmpq_height_bits(p->number)); j++)
            (exponent > 0 ? fmpq_mul : fmpq_div)(p->number, p->number, v.number);
    } else if (v.kind == VERTEX_MULTIPLY && v.left == v.right && abs(exponent) < 1 << 20) {
        multiply_by_vertex(p, w, v.left, 2 * exponent, depth);
    } else if (v.kind == VERTEX_MULTIPLY) {
        multiply_by_vertex(p, w, v.left, exponent, depth);
        multiply_by_vertex(p, w, v.right, exponent, depth);
    } else if (v.kind == VERTEX_NEGATE || v.kind == VERTEX_RECIPROCAL) {
        fmpq_mul_si(p->number, p->number, v.kind == VERTEX_NEGATE && exponent % 2 ? -1 : 1);
        multiply_by_vertex(p, w, v.left, v.kind == VERTEX_NEGATE ? exponent : -exponent, depth);
    } else {
        return false;
    }
    return true;
}

static void multiply_by_vertex(product *p, expression_writer *w, int a, int exponent, int depth)
{
    if (!spend(w, depth, 0) || (is_plain(w, a) && multiply_by_parts(p, w, a, exponent, depth + 1)))
        return;
    text base = {0};
    const binding binds = add_vertex(&base, w, a, depth + 1);
    int i = 0;
    while (i < p->count && strcmp(p->factors[i].base, base.bytes) != 0)
        i++;
    if (i == p->count)
        product_times(p, base.bytes, false, exponent);
    else
        p->factors[i].halves += 2 * exponent;
    product_factor *f = &p->factors[i];
    f->needs_group = binds == BINDS_AS_SUM || (binds == BINDS_AS_POWER && abs(f->halves) != 2);
    if (!f->halves) {
        free(f->base);
        *f = p->factors[--p->count];
    }
    text_clear(&base);
}

static void product_init_sign(product *p, const expression_writer *w, int sign)
{
    fmpq_t number;
    fmpq_init(number);
    fmpq_set_si(number, sign, 1);
    product_init(p, notation_of(w->style), number);
    fmpq_clear(number);
}

/* Looks inside the vertex even if it has a name. */
static binding add_operation(text *out, expression_writer *w, int a, int depth)
{
    const vertex v = w->set->expressions->vertices[a];
    if (v.kind == VERTEX_INPUT)
        return add_input(out, w, &v);
    if (v.kind == VERTEX_FUNCTION || v.kind == VERTEX_POWER)
        return add_function_of(out, w, &v, depth);
    if (v.kind == VERTEX_CHOICE) {
        add_choice(out, w, &v, depth);
        return BINDS_AS_NAME;
    }
    text sum = {0};
    if (v.kind == VERTEX_ADD || v.kind == VERTEX_SUBTRACT) {
        sum_add_vertex(&sum, w, v.left, 1, depth);
        sum_add_vertex(&sum, w, v.right, v.kind == VERTEX_ADD ? 1 : -1, depth);
    } else {
        product p;
        product_init_sign(&p, w, 1);
        multiply_by_parts(&p, w, a, 1, depth);
        sum_add_product(&sum, &p, NULL);
    }
    text_add(out, text_string(&sum));
    const bool is_digits = strspn(text_string(&sum), "0123456789") == sum.length;
    text_clear(&sum);
    return is_digits ? BINDS_AS_NAME : BINDS_AS_SUM;
}

static void sum_add_vertex(text *sum, expression_writer *w, int a, int sign, int depth)
{
    const vertex v = w->set->expressions->vertices[a];
    if (spend(w, depth, 0) && is_plain(w, a) && (v.kind == VERTEX_ADD || v.kind == VERTEX_SUBTRACT)) {
        sum_add_vertex(sum, w, v.left, sign, depth + 1);
        sum_add_vertex(sum, w, v.right, v.kind == VERTEX_ADD ? sign : -sign, depth + 1);
        return;
    }
    product p;
    product_init_sign(&p, w, sign);
    multiply_by_vertex(&p, w, a, 1, depth + 1);
    sum_add_product(sum, &p, NULL);
}

static binding add_vertex(text *out, expression_writer *w, int a, int depth)
{
    int primes;
    const int name = name_of_vertex(w->set, a, &primes);
    if (!spend(w, depth, 0)) {
        text_add(out, "?");
        return BINDS_AS_NAME;
    }
    if (name >= 0) {
        w->is_used[name] = true;
        return add_derivative(out, w, w->set->names[name].name, primes, false);
    }
    const size_t before = out->length;
    const binding binds = add_operation(out, w, a, depth + 1);
    spend(w, depth, out->length - before);
    return binds;
}

void add_expression(text *out, expression_writer *w, int a) { add_vertex(out, w, a, 0); }

void add_name_definition(text *out, expression_writer *w, int name)
{
    add_operation(out, w, w->set->names[name].vertices[0], 0);
}

bool add_generator(text *out, expression_writer *w, int index)
{
    const generator *g = &w->set->all[index];
    if (!g->name)
        return add_operation(out, w, g->vertex, 0) != BINDS_AS_NAME;
    int name = w->set->name_count - 1;
    while (name >= 0 && w->set->names[name].name != g->name)
        name--;
    if (name >= 0)
        w->is_used[name] = true;
    return add_derivative(out, w, g->name, g->primes, name < 0) != BINDS_AS_NAME;
}

void sum_add_expression(text *sum, expression_writer *w, int a, const char *times)
{
    product p;
    product_init_sign(&p, w, 1);
    multiply_by_vertex(&p, w, a, 1, 0);
    sum_add_product(sum, &p, times);
}
