#include "formulas/code.h"
#include "formulas/printer.h"
#include "graph/identifiers.h"
#include "support/memory.h"
#include "support/rounding.h"
#include <math.h>
#include <string.h>

/* If y^2 is smaller than its size by more than this, its rounding would spoil the phase. */
enum { MOST_CANCELLATION_IN_Y = 64 };

static bool has_quadrature(const formulas *f)
{
    bool cancels = false;
    for (const formula_set *s = f->sets; s < f->sets + f->set_count; s++)
        for (const formula *x = s->lists[0]; x < s->lists[0] + s->counts[0]; x++)
            cancels |= !x->column && x->order >= f->first_anchored && x->expression.size != NO_VERTEX;
    return cancels;
}

static bool has_prefactor_sizes(const formulas *f) { return f->first_cancelling[1] <= f->shop.model->order; }

/* Whether any set has this term, or a size for it. */
static bool is_listed(const formulas *f, int order, int column, bool needs_size)
{
    for (const formula_set *s = f->sets; s < f->sets + f->set_count; s++)
        for (const formula *x = s->lists[0]; x < s->lists[0] + s->counts[0]; x++)
            if (x->order == order && x->column == column && (!needs_size || x->expression.size != NO_VERTEX))
                return true;
    return false;
}

/* Whether a listed term can be missing from a set, so that its rows must be cleared first. */
static bool has_gaps(const formulas *f) { return f->set_count > 1 || f->mixed_parity; }

/* Or have a real part. */
static bool y_can_be_real(const formulas *f)
{
    for (const formula_set *s = f->sets; s < f->sets + f->set_count; s++)
        if (s->y_squared.value != NO_VERTEX || s->y[0] != 0)
            return true;
    return false;
}

bool formulas_suffice(const formulas *f, const double tables_reach[2])
{
    enum {
        DEEPEST_ALONE = 16,
        SPARE_OCTAVES = 24
    }; /* of the tables' 80: a phase has no digits that far out */
    const spec_model *m = f->shop.model;
    bool suffice = f->set_count == m->dim && !m->parameter_count && f->deepest <= DEEPEST_ALONE &&
                   f->first_cancelling[0] > m->order;
    for (int end = 0; end < 2; end++)
        suffice &= f->reach[end] == tables_reach[end] ||
                   (m->infinite[end] && ldexp(fabs(f->reach[end]), SPARE_OCTAVES) >= fabs(tables_reach[end]));
    for (int n = 0; n <= m->order && n < f->first_anchored; n++) /* no quadrature can mend these */
        suffice &= !is_listed(f, n, 0, true) || (n == 1 && f->first_anchored == 2);
    return suffice;
}

int list_formula_switches(const char **switches, const formulas *f, bool wide_phase)
{
    const struct {
        const char *name;
        bool is_on;
    } all[MOST_FORMULA_SWITCHES] = {{"WITH_WIDE_PHASE", wide_phase},
                                    {"WITH_PREFACTOR_SIZES", has_prefactor_sizes(f)},
                                    {"WITH_MIXED_PARITY", f->mixed_parity},
                                    {"WITH_GAPS", has_gaps(f)},
                                    {"WITH_REAL_Y", y_can_be_real(f)},
                                    {"WITH_CANCELLING_LEAD", is_listed(f, 0, 0, true)},
                                    {"WITH_QUADRATURE", has_quadrature(f)},
                                    {"WITH_FORMULA_PARAMETERS", f->shop.model->parameter_count > 0}};
    int count = 0;
    for (int i = 0; i < MOST_FORMULA_SWITCHES; i++)
        if (all[i].is_on)
            switches[count++] = all[i].name;
    return count;
}

/* Appends `pattern` with each # replaced by the next number. */
static void add_with_numbers(text *out, const char *pattern, const double *numbers)
{
    for (const char *c = pattern; *c; c++)
        if (*c == '#' && c > pattern && c[-1] != '\n')
            add_literal(out, *numbers++);
        else
            text_add_char(out, *c);
}

static bool needs_ordering(const formulas *f) { return f->set_count > 1 || f->shop.model->parameter_count; }

static void write_quadrature_constants(text *out, const formulas *f)
{
    const spec_model *m = f->shop.model;
    double rest, origin = nearest_double(m->reference, &rest), farthest = 0;
    text line = {0};
    text_add(&line, "static const double formula_poles[][2] = {");
    for (int i = 0; i < f->pole_count; i++) {
        add_with_numbers(&line, i ? ", {#, #}" : "{#, #}", f->poles[i]);
        farthest = fmax(farthest, fabs(f->poles[i][0]) + f->poles[i][1]);
    }
    text_add(&line, "};");
    add_wrapped(out, line.bytes, 0);
    text_clear(&line);
    add_with_numbers(out,
                     m->has_origin || f->anchor_side
                         ? "#define FORMULA_ANCHOR(tau) (#)\n"
                         : "#define FORMULA_ANCHOR(tau) copysign(INFINITY, tau)\n",
                     &(double){m->has_origin ? origin : copysign(INFINITY, f->anchor_side)});
    /* Twelve nodes integrate (1 + x)^-degree to rounding over this stride. */
    add_with_numbers(
        out, "static const double FORMULA_STRIDE = 6.0 / #, FORMULA_OUTSIDE = #, FORMULA_ORIGIN_REST = #;\n",
        (double[]){f->degree + 20, 2 * (f->degree + 4) * farthest, m->has_origin ? rest : 0});
}

/* Whether every mode oscillates at a constant frequency. */
static bool all_are_steady(const formulas *f)
{
    for (int i = 0; i < f->set_count; i++)
        if (f->sets[i].turns[0] == 0)
            return false;
    return true;
}

void write_formula_constants(text *out, const formulas *f, bool wide_phase)
{
    const spec_model *m = f->shop.model;
    text_printf(out,
                "enum { FORMULA_UNKNOWNS = %d, FORMULA_COMPONENTS = %d, FORMULA_SIMPLE = %d /* modes */ };\n",
                m->dim, m->size, 2 * f->set_count);
    int columns = has_prefactor_sizes(f) ? 2 * (m->size + 1) : m->size + 2;
    text_printf(out,
                "enum { FORMULA_LIFT = %d, FORMULA_HIGHEST = %d, FORMULA_DEEPEST = %d, "
                "FORMULA_FIRST_ANCHORED = %d };\n",
                f->lift, m->order, f->deepest, f->first_anchored);
    text_printf(out,
                "enum { FORMULA_ROWS = %d, FORMULA_COLUMNS = %d, TIMES_Y = %d, INTEGRAL = 0, OMEGA = 0 };\n",
                f->lift + f->deepest + 1, columns, f->mixed_parity ? columns : 0);
    if (has_prefactor_sizes(f))
        text_printf(
            out,
            "enum { FORMULA_VALUES_CANCEL = %d, FORMULA_SLOPES_CANCEL = %d }; /* from these orders on */\n",
            f->first_cancelling[0], f->first_cancelling[1]);
    if (has_quadrature(f))
        write_quadrature_constants(out, f);
    double origin[2], limits[4] = {f->reach[0], f->reach[1], -INFINITY, INFINITY};
    origin[0] = nearest_double(m->reference, &origin[1]);
    if (needs_ordering(f))
        add_with_numbers(out, "#define FORMULA_REFERENCE (#)\n", origin);
    if (wide_phase)
        add_with_numbers(out,
                         m->has_origin
                             ? "#define FORMULA_ELAPSED(tau) wide_add(wide_of(tau), exact_sum(#, #))\n"
                             : "#define FORMULA_ELAPSED(tau) wide_of(tau)\n",
                         (double[]){0 - origin[0], 0 - origin[1]});
    if (wide_phase)
        text_printf(out, "#define IS_STEADY(mode) %s\n", all_are_steady(f) ? "1" : "((mode)->turns.hi != 0)");
    for (int end = 0; end < 2; end++) {
        limits[2 + end] = m->infinite[end] ? limits[2 + end] : nearest_double(m->domain[end], NULL);
        if (!m->closed[end] && limits[end] == limits[2 + end])
            limits[end] = nextafter(limits[end], origin[0]);
    }
    char *pattern = formatted("#define IS_IN_REACH(x) ((x) >= # && (x) <= #)\n"
                              "#define POINT_STATUS(x) (IS_IN_REACH(x) ? SUCCESS : (x) >%s # && (x) <%s # ? "
                              "OUT_OF_REACH : BAD_POINT)\n\n",
                              m->closed[0] ? "=" : "", m->closed[1] ? "=" : "");
    add_with_numbers(out, pattern, limits);
    free(pattern);
}

/* The C names of the graph's inputs, then of the components. */
typedef struct {
    char **inputs, **components;
    int count;
    text taken;
} names;

static void names_init(names *n, const spec_model *m)
{
    int inputs = VAR_FIRST_PARAMETER + m->parameter_count;
    *n = (names){.inputs = NEW(char *, inputs + m->size), .count = inputs + m->size};
    n->components = n->inputs + inputs;
    text_add(&n->taken,
             " term slope order params model given modes formula_row log atan fabs cx_of cx_sqrt "
             "cx_scale is_finite order_formula_modes formula_mode shortcuts_work cx memcpy defaults i ");
    for (int i = 0; i < n->count; i++) {
        if (i < VAR_FIRST_PARAMETER && i != VAR_TAU)
            continue;
        text name = {0};
        add_local_name(&name,
                       i == VAR_TAU ? m->variable
                       : i < inputs ? m->parameters[i - VAR_FIRST_PARAMETER]
                                    : m->components[i - inputs],
                       n->taken.bytes);
        if (strstr(name.bytes, "formula_"))
            text_add(&name, "u_");
        text_printf(&n->taken, "%s ", name.bytes);
        n->inputs[i] = name.bytes;
    }
}

static void names_clear(names *n)
{
    for (int i = 0; i < n->count; i++)
        free(n->inputs[i]);
    free(n->inputs);
    text_clear(&n->taken);
}

static bool uses_input(const printer *p, int index)
{
    for (int i = 0; i < p->source->count; i++)
        if (p->uses[i] && p->source->vertices[i].kind == VERTEX_INPUT &&
            p->source->vertices[i].index == index)
            return true;
    return false;
}

/* Returns whether there were any. */
static bool declare_parameters(const printer *p, const spec_model *m)
{
    bool any = false;
    for (int i = 0; i < m->parameter_count; i++)
        if (uses_input(p, VAR_FIRST_PARAMETER + i)) {
            text_printf(p->out, "    const double %s = params[%d];\n", p->inputs[VAR_FIRST_PARAMETER + i], i);
            any = true;
        }
    return any;
}

static void add_roots(int **roots, int *count, bounded x)
{
    *APPEND(*roots, *count) = x.value;
    if (x.size != NO_VERTEX)
        *APPEND(*roots, *count) = x.size;
}

/* Beyond the highest order, a prefactor only serves the estimate, which needs no accuracy. */
static bounded as_written(const formulas *f, const formula *x)
{
    return (bounded){x->expression.value,
                     x->column && x->order > f->shop.model->order ? NO_VERTEX : x->expression.size};
}

static void write_opening(const printer *p, const formulas *f, const names *n, bool has_exits)
{
    const spec_model *m = f->shop.model;
    text line = {0};
    for (int i = 0; i < m->size; i++)
        text_printf(&line, i ? ", %s" : "enum { %s = 1", n->components[i]);
    text_add(&line, " };");
    add_wrapped(p->out, line.bytes, 4);
    line.length = 0;
    const char *unused[] = {declare_parameters(p, m) ? NULL : "params",
                            uses_input(p, VAR_TAU) ? NULL : n->inputs[VAR_TAU], has_exits ? NULL : "order"};
    for (int i = 0; i < 3; i++)
        if (unused[i])
            text_printf(&line, "%s(void)%s", line.length ? ", " : "", unused[i]);
    if (line.length)
        text_printf(p->out, "    %s;\n", line.bytes);
    text_clear(&line);
}

static void write_function(text *out, const formulas *f, const names *n, int set, int list)
{
    const formula *first = f->sets[set].lists[list], *end = first + f->sets[set].counts[list];
    const char *array = list ? "slope" : "term";
    int *roots = NULL, count = 0, reached = 1;
    for (const formula *x = first; x < end; x++)
        add_roots(&roots, &count, as_written(f, x));
    printer p;
    printer_init(&p, out, &f->shop.expressions, roots, count, n->inputs, n->taken.bytes);
    text_printf(out,
                "%s void formula_%ss_%d(const double *params, double %s, int order, formula_row *%s)\n{\n",
                list ? "static" : "INLINE", array, set, n->inputs[VAR_TAU], array);
    write_opening(&p, f, n, end[-1].order > reached);
    for (const formula *x = first; x < end; x++) {
        if (x->order > reached) {
            text_printf(out, "    if (order < %d)\n        return;\n", x->order);
            reached = x->order | 1;
            for (const formula *next = x; next < end && next->order <= reached; next++)
                declare_calls(&p, next->expression.value);
            for (const formula *next = x; next < end && next->order <= reached; next++)
                declare_constants(&p, next->expression.value);
        }
        bounded value = as_written(f, x);
        for (int size = 0; size <= (value.size != NO_VERTEX); size++) {
            char *start = formatted("%s[%d][%s%s%s] = ", array, x->order, size ? "SIZE_OF + " : "",
                                    f->mixed_parity && x->part ? "TIMES_Y + " : "",
                                    x->column ? n->components[x->column - 1]
                                    : list    ? "OMEGA"
                                              : "INTEGRAL");
            print_statement(&p, start, size ? value.size : value.value, ";");
            free(start);
        }
    }
    text_add(out, "}\n\n");
    printer_clear(&p);
    free(roots);
}

static void describe_y(text *out, const formula_set *s)
{
    double square = s->y[0] * s->y[0] - s->y[1] * s->y[1], whole = rint(fabs(square));
    if (s->y_squared.value != NO_VERTEX)
        text_add(out, "y, a square root that start_formulas takes");
    else if (s->has_conjugate)
        text_printf(out, "y = %.16g +- %.16g i", s->y[0], s->y[1]);
    else if (whole == 1)
        text_printf(out, "y = +-%s", square < 0 ? "i" : "1");
    else
        text_printf(out, "y = +-%ssqrt(%.15g)", square < 0 ? "i " : "", fabs(square));
}

static void add_to_macro(text *out, const char *pattern, int first, int second)
{
    enum { ROOM = 92 };
    text_add(out, strlen(strrchr(out->bytes, '\n')) > ROOM ? " \\\n   " : "");
    add_with_numbers(out, pattern, (double[]){first, second});
}

/* The sums are unrolled, so that no work goes to the terms that are zero. */
static void write_sums(text *out, const formulas *f)
{
    const spec_model *m = f->shop.model;
    text_add(out,
             "/* Adds the terms up, in doubles or in vectors. w is k^-n, and the exponent takes v = k w. */\n"
             "#define UP_TO(n) if (RARELY((n) > order)) break; v = w, w *= e;\n#define PLUS(n, i) ");
    text_add(out, f->mixed_parity
                      ? "to[i][0] += ((i) % SIZE_OF ? w : v) * from[n][i], \\\n"
                        "    to[i][1] += ((i) % SIZE_OF ? w : v) * from[n][TIMES_Y + (i)];\n"
                      : "to[i][((n) + !((i) % SIZE_OF)) & 1] += ((i) % SIZE_OF ? w : v) * from[n][i];\n");
    text_add(out, "#define SUM_TERMS(type, sums, terms) do { formula_row *from = (terms) + FORMULA_LIFT; \\\n"
                  "    type (*to)[2] = sums, w = {0}, v = w; w += 1; (void)v;");
    for (int n = 0; n < f->lift; n++)
        add_to_macro(out, " w *= k;", 0, 0);
    for (int n = -f->lift; n <= f->deepest; n++) {
        if (n > -f->lift)
            add_to_macro(out, " UP_TO(#)", n, 0);
        for (int column = n < 1; column <= m->size && n <= m->order; column++)
            if (is_listed(f, n, column, false))
                add_to_macro(out, " PLUS(#, #)", n, column);
        if (n > 0 && is_listed(f, n, 0, true))
            add_to_macro(out, " PLUS(#, #)", n, m->size + 1);
    }
    text_add(out, " } while (0)\n#define INLINE_TERMS(mode, tau, order, rows)");
    for (int set = 0; set < f->set_count; set++) {
        bool is_last = set + 1 == f->set_count;
        text_add(out, f->set_count > 1 ? " \\\n    " : " ");
        if (!is_last)
            text_printf(out, "(mode)->terms == formula_terms_%d ? ", set);
        text_printf(out, "formula_terms_%d((mode)->params, tau, order, rows + FORMULA_LIFT)%s", set,
                    is_last ? "\n\n" : " :");
    }
}

void write_formula_functions(text *out, const formulas *f)
{
    names n;
    names_init(&n, f->shop.model);
    text_add(out, "/* ---- The formulas ---- */\n");
    for (int set = 0; set < f->set_count; set++) {
        text_printf(out,
                    "/* term[n][INTEGRAL] is the integral of omega_n, and term[j][%s] is p_j[%s].\n   %s ",
                    n.components[0], f->shop.model->components[0],
                    f->mixed_parity ? "Add the part under TIMES_Y times"
                                    : "Multiply those of an odd power of k (even n, odd j) by");
        describe_y(out, &f->sets[set]);
        text_add(out, ". */\n");
        write_function(out, f, &n, set, 0);
        text_add(out, "/* Their derivatives: omega_n and p_j'. */\n");
        write_function(out, f, &n, set, 1);
    }
    write_sums(out, f);
    names_clear(&n);
}

/* Returns a status if x is at most this fraction of its size. */
static void write_guard(printer *p, bounded x, const char *fraction, const char *status)
{
    if (x.size == NO_VERTEX) {
        print_statement(p, "if (", x.value, " == 0)");
    } else {
        declare_constants(p, x.size);
        char *end = formatted(") <= %s *", fraction);
        print_statement(p, "if (fabs(", x.value, end);
        print_statement(p, "    (", x.size, "))");
        free(end);
    }
    text_printf(p->out, "        return %s;\n", status);
}

static void write_parameters(text *out, const spec_model *m)
{
    text line = {0};
    for (int i = 0; i < m->parameter_count; i++)
        add_with_numbers(&line, i ? ", #" : "static const double defaults[] = {#",
                         &(double){nearest_double(m->defaults + i, NULL)});
    text_add(&line, "};");
    add_wrapped(out, line.bytes, 4);
    text_printf(out,
                "    double *params = model->params;\n    for (int i = 0; i < %d; i++) {\n"
                "        params[i] = given ? given[i] : defaults[i];\n        if (!is_finite(params[i]))\n"
                "            return BAD_PARAMETER;\n    }\n",
                m->parameter_count);
    text_clear(&line);
}

static void write_modes(text *out, const formulas *f, bool wide_phase)
{
    text_add(out, "    const formula_mode modes[] = {\n");
    for (int set = 0; set < f->set_count; set++)
        for (int sign = 1; sign >= -1; sign -= 2) {
            const formula_set *s = &f->sets[set];
            text_printf(out, "        {formula_terms_%d, formula_slopes_%d, ", set, set);
            if (s->y_squared.value != NO_VERTEX)
                text_printf(
                    out, sign > 0 ? "{FORMULA_Y%d.re, FORMULA_Y%d.im}" : "{-FORMULA_Y%d.re, -FORMULA_Y%d.im}",
                    set, set);
            else
                add_with_numbers(
                    out, "{#, #}",
                    (double[]){(s->has_conjugate ? 1 : sign) * s->y[0] + 0.0, sign * s->y[1] + 0.0});
            text_add(out, f->shop.model->parameter_count ? ", params" : ", given");
            add_with_numbers(out, wide_phase ? ",\n         {#, #}},\n" : "},\n",
                             (double[]){sign * s->turns[0] + 0.0, sign * s->turns[1] + 0.0});
        }
    out->length -= strlen(",\n");
    text_add(out, "};\n    memcpy(model->modes, modes, sizeof modes);\n");
    if (needs_ordering(f))
        text_add(out, "    order_formula_modes(model->modes);\n");
}

void write_formula_model(text *out, const formulas *f, bool wide_phase)
{
    static const char *const statuses[] = {[BAD_PARAMETER] = "BAD_PARAMETER",
                                           [HAS_POLE] = "HAS_POLE",
                                           [HAS_TURNING_POINT] = "HAS_TURNING_POINT",
                                           [HAS_CROSSING] = "HAS_CROSSING"};
    const spec_model *m = f->shop.model;
    int *roots = NULL, count = 0;
    for (int i = 0; i < f->guard_count; i++)
        add_roots(&roots, &count, f->guards[i].expression);
    for (int i = 0; i < f->set_count; i++)
        if (f->sets[i].y_squared.value != NO_VERTEX)
            add_roots(&roots, &count, f->sets[i].y_squared);
    names n;
    printer p;
    names_init(&n, m);
    printer_init(&p, out, &f->shop.expressions, roots, count, n.inputs, n.taken.bytes);
    text_add(out, "typedef struct { formula_mode modes[FORMULA_SIMPLE];");
    if (m->parameter_count)
        text_printf(out, " double params[%d];", m->parameter_count);
    text_add(
        out,
        " } formula_state;\n\nstatic int start_formulas(formula_state *model, const double *given)\n{\n");
    if (m->parameter_count)
        write_parameters(out, m);
    declare_parameters(&p, m);
    for (int i = 0; i < f->guard_count; i++)
        write_guard(&p, f->guards[i].expression, "1e-14", statuses[f->guards[i].status]);
    for (int i = 0; i < f->set_count; i++) {
        bounded square = f->sets[i].y_squared;
        if (square.value == NO_VERTEX)
            continue;
        char *start = formatted("const cx FORMULA_Y%d = cx_sqrt(cx_of(", i),
             *fraction = formatted("1.0 / %d", MOST_CANCELLATION_IN_Y);
        if (square.size != NO_VERTEX)
            write_guard(&p, square, fraction, "OUT_OF_PRECISION");
        print_statement(&p, start, square.value, ", 0));");
        free(start);
        free(fraction);
    }
    write_modes(out, f, wide_phase);
    text_add(out, "    return SUCCESS;\n}\n\n");
    printer_clear(&p);
    names_clear(&n);
    free(roots);
}
