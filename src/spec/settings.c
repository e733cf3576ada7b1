/* Reads the statements that hold constants. */
#include "spec/limits.h"
#include "spec/stages.h"
#include "support/rounding.h"
#include <math.h>
#include <string.h>
#include <strings.h>

bool read_double(scope *names, const node *expression, const char *purpose, fmpq_t out)
{
    if (!evaluate_constant(names, expression, purpose, out))
        return false;
    if (!fits_double(out))
        source_error(names->from, expression->where,
                     "%s does not fit a double; choose units that bring it between 1e-290 and 1e290",
                     purpose);
    return fits_double(out);
}

/* 1 for inf, -1 for -inf, 0 for anything else. */
static int infinity_sign(const node *end)
{
    int sign = 1;
    for (; end->kind == NODE_SUM && end->count == 1; end = end->first)
        sign = -sign;
    return end->kind == NODE_NAME &&
                   (strcasecmp(end->word, "inf") == 0 || strcasecmp(end->word, "infinity") == 0)
               ? sign
               : 0;
}

static bool read_domain(model_builder *b)
{
    spec_model *m = b->model;
    const statement *s = given(b, STATEMENT_VARIABLE);
    m->infinite[1] = true;
    if (!s || !s->value)
        return s || !b->first[STATEMENT_VARIABLE];
    double ends[2];
    bool valid = true;
    for (int end = 0; end < 2; end++) {
        const node *value = end ? s->other : s->value;
        m->infinite[end] = infinity_sign(value) != 0;
        m->closed[end] = s->closed[end] && !m->infinite[end];
        valid &= m->infinite[end] || read_double(&b->names, value, "an end of the domain", m->domain[end]);
        ends[end] =
            m->infinite[end] ? infinity_sign(value) * (double)INFINITY : nearest_double(m->domain[end], NULL);
    }
    if (!valid)
        return false;
    if (!(ends[0] < ends[1]))
        source_error(m->from, s->value->where, "the domain is empty; its lower end must come first");
    else if (ends[1] - ends[0] < 1e-12 * fabs(ends[0]))
        source_error(
            m->from, s->value->where,
            "the domain is too narrow for doubles to resolve; measure the variable from one of its ends");
    else
        return true;
    return false;
}

/* The middle of a finite domain; otherwise 1 or the end's own size inside the finite end, or 0. */
static void choose_reference(spec_model *m)
{
    if (!m->infinite[0] && !m->infinite[1]) {
        fmpq_add(m->reference, m->domain[0], m->domain[1]);
        fmpq_div_2exp(m->reference, m->reference, 1);
    } else if (!m->infinite[0] || !m->infinite[1]) {
        const fmpq *end = m->domain[m->infinite[0]];
        fmpq_abs(m->reference, end);
        if (fmpq_cmp_ui(m->reference, 1) < 0)
            fmpq_one(m->reference);
        (m->infinite[0] ? fmpq_sub : fmpq_add)(m->reference, end, m->reference);
    }
}

static void read_origin(model_builder *b, bool has_domain)
{
    spec_model *m = b->model;
    const statement *s = given(b, STATEMENT_ORIGIN);
    m->has_origin = s != NULL;
    if (!s)
        choose_reference(m);
    if (!s || !read_double(&b->names, s->value, "the origin", m->reference) || !has_domain)
        return;
    bool inside = model_contains(m, m->reference);
    for (int end = 0; end < 2; end++)
        inside &= m->infinite[end] || m->closed[end] ||
                  nearest_double(m->domain[end], NULL) != nearest_double(m->reference, NULL);
    if (!inside)
        source_error(m->from, s->value->where,
                     "the origin is outside the domain of '%s'; move it inside, or state the domain with "
                     "'variable %s in (LO, HI)'",
                     m->variable, m->variable);
}

static void read_order(model_builder *b)
{
    const statement *s = given(b, STATEMENT_ORDER);
    fmpq_t order;
    fmpq_init(order);
    if (s && evaluate_constant(&b->names, s->value, "the order", order)) {
        if (fmpz_is_one(fmpq_denref(order)) && fmpq_sgn(order) >= 0 && fmpq_cmp_ui(order, LIMIT_ORDER) <= 0)
            b->model->order = (int)fmpz_get_si(fmpq_numref(order));
        else
            source_error(b->model->from, s->value->where,
                         "the order must be an integer from 0 to the limit of %d", LIMIT_ORDER);
    }
    fmpq_clear(order);
}

static void read_normalize(model_builder *b)
{
    const statement *s = given(b, STATEMENT_NORMALIZE);
    form value = {0};
    for (int i = 0; s && i < b->model->dim; i++)
        if (strcmp(b->model->components[i], s->name->word) == 0)
            b->model->normalize = i;
    if (s && b->model->normalize < 0 && scope_look_up(&b->names, s->name, &value))
        source_error(b->model->from, s->name->where,
                     "'%s' is not an unknown; only an unknown can be normalised", s->name->word);
    form_clear(&value, &b->names.forms);
}

void read_settings(model_builder *b)
{
    bool has_domain = read_domain(b);
    for (int i = 0, index = 0; i < b->syntax->count; i++) {
        const statement *s = &b->syntax->statements[i];
        if (s->kind == STATEMENT_PARAMETER && !s->broken)
            read_double(&b->names, s->value, "a parameter's default", b->model->defaults + index++);
    }
    read_origin(b, has_domain);
    read_order(b);
    read_normalize(b);
}
