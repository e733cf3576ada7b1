/* Lays a report out for programs: as JSON, or as a script for SymPy or Mathematica. */
#include "show/pages.h"
#include <stdlib.h>
#include <string.h>

static const char *route_name(const report *r)
{
    return !r->has_series ? "none" : r->is_exact ? "exact" : "recursion";
}

static char *summary(const report *r)
{
    if (!r->has_series)
        return formatted("Model %s.\nRoute: none: %s.\n'fsnc solve' needs no series, and takes it.\n%s",
                         r->name, r->reason, text_string(&r->remarks));
    return formatted(
        "Model %s to order %d.\nRoute: %s, as %s.\n%s%s", r->name, r->model->order, route_name(r), r->reason,
        r->has_formulas ? "Terms of matrices and prefactors that are not listed are zero.\n"
        : r->section_count
            ? "The series is computed when the model is opened; a lower order may have formulas.\n"
            : "",
        text_string(&r->remarks));
}

static void add_lines(text *out, const char *lines, brackets each)
{
    for (size_t length; (length = strcspn(lines, "\n")) > 0; lines += length + 1)
        text_printf(out, "%s%.*s%s\n", each.before, (int)length, lines, each.after);
}

/* Each item as before + key + between + value + after. Approximants have keys such as f[psi]. */
static void add_pairs(text *out, const report_section *s, const char *before, const char *between,
                      const char *after)
{
    for (int i = 0; i < s->item_count; i++) {
        text_add(out, before);
        add_bracketed(out, s->items[i].is_result ? (brackets){"f[", "]"} : (brackets){"", ""},
                      s->items[i].key.bytes);
        text_printf(out, "%s%s%s%s\n", between, s->items[i].value.bytes, after,
                    i + 1 < s->item_count ? "," : "");
    }
}

static const char *symbol_name(const report *r, int index)
{
    static const slong first[VAR_FIRST_PARAMETER] = {VAR_TAU, VAR_K, VAR_Y};
    if (index >= r->symbol_count - !r->y_name)
        return NULL;
    index += !r->y_name && index >= VAR_FIRST_PARAMETER - 1; /* without modes there is no y */
    return ring_variable_name(r->model, index < VAR_FIRST_PARAMETER ? first[index] : index, r->y_name);
}

/* Each item as before + key + between + value + after, with a separator between items. */
static void add_statements(text *out, const report_section *s, brackets each, const char *between,
                           const char *separator)
{
    for (int i = 0; i < s->item_count; i++)
        text_printf(out, "%s%s%s%s%s%s", i ? separator : "", each.before, s->items[i].key.bytes, between,
                    s->items[i].value.bytes, each.after);
}

static void add_json_functions(text *out, const report *r)
{
    text_add(out, "  \"functions\": {");
    for (int i = 0; i < r->function_count; i++) {
        text_printf(out, "%s\"%s\": \"", i ? ", " : "", r->functions[i]);
        notation_of(FORMAT_JSON)->add_name(out, r->functions[i]);
        text_add(out, "\"");
    }
    text_add(out, "},\n  \"definitions\": [");
    add_statements(out, &r->definitions, (brackets){"\n    [\"", "\"]"}, "\", \"", ",");
    text_add(out, "],\n  \"equations\": [");
    add_statements(out, &r->equations, (brackets){"\n    [\"", "\"]"}, "\", \"", ",");
    text_add(out, "],\n");
}

static void add_json_remarks(text *out, const char *lines)
{
    text_add(out, "  \"remarks\": [");
    for (size_t length; (length = strcspn(lines, "\n")) > 0; lines += length + 1)
        text_printf(out, "\n    \"%.*s\"%s", (int)length, lines, lines[length + 1] ? "," : "");
    text_add(out, "],\n");
}

static void write_json(text *out, const report *r)
{
    text_printf(out,
                "{\n  \"model\": \"%s\",\n  \"order\": %d,\n  \"route\": \"%s\",\n  \"reason\": \"%s\",\n  "
                "\"symbols\": {",
                r->name, r->model->order, route_name(r), r->reason);
    for (int i = 0; symbol_name(r, i); i++) {
        text_printf(out, "%s\"%s\": \"", i ? ", " : "", symbol_name(r, i));
        notation_of(FORMAT_JSON)->add_name(out, symbol_name(r, i));
        text_add(out, "\"");
    }
    text_add(out, "},\n");
    if (r->has_functions)
        add_json_functions(out, r);
    if (r->remarks.length)
        add_json_remarks(out, r->remarks.bytes);
    text_add(out, "  \"modes\": [\n");
    for (int i = 0; i < r->section_count; i++) {
        const mode_facts *f = &r->sections[i].facts;
        text_printf(out, "    {\n      \"mode\": %d,\n      \"multiplicity\": %d,\n", r->sections[i].mode,
                    f->multiplicity);
        if (!r->has_values)
            text_add(out, "      \"eigenvalue\": null,\n      \"omega_0\": null,\n      \"y\": null,\n      "
                          "\"formulas\": {\n");
        else
            text_printf(
                out,
                "      \"eigenvalue\": [%.17g, %.17g],\n      \"omega_0\": [%.17g, %.17g],\n      \"y\": "
                "[%.17g, %.17g],\n      \"formulas\": {\n",
                f->eigenvalue[0], f->eigenvalue[1], f->frequency[0], f->frequency[1], f->y[0], f->y[1]);
        add_pairs(out, &r->sections[i], "        \"", "\": \"", "\"");
        text_printf(out, "      }\n    }%s\n", i + 1 < r->section_count ? "," : "");
    }
    text_add(out, "  ]\n}\n");
}

static void add_sympy_functions(text *out, const report *r)
{
    for (int i = 0; i < r->function_count; i++) {
        notation_of(FORMAT_SYMPY)->add_name(out, r->functions[i]);
        text_printf(out, " = Function(\"%s\")(", r->functions[i]);
        notation_of(FORMAT_SYMPY)->add_name(out, r->model->variable);
        text_add(out, ")\n");
    }
    add_statements(out, &r->definitions, (brackets){"", "\n"}, " = ", "");
    text_add(out, "equations = [");
    add_statements(out, &r->equations, (brackets){"\n    Eq(", ", evaluate=False)"}, ", ", ",");
    text_add(out, "]\n");
}

static void write_sympy(text *out, const report *r, const char *heading)
{
    add_lines(out, heading, (brackets){"# ", ""});
    text_add(out, "from sympy import Float, I, Integral, Rational, Symbol, atan, exp, log, sqrt\n");
    if (r->has_functions)
        text_add(out,
                 "from sympy import Derivative, Eq, Function, Piecewise, acos, acosh, asin, asinh, atanh\n"
                 "from sympy import cos, cosh, erf, pi, sech, sin, sinh, tan, tanh\n");
    text_add(out, "\n");
    for (int i = 0; symbol_name(r, i); i++) {
        notation_of(FORMAT_SYMPY)->add_name(out, symbol_name(r, i));
        text_printf(out, " = Symbol(\"%s\")\n", symbol_name(r, i));
    }
    if (r->has_functions)
        add_sympy_functions(out, r);
    text_add(out, "modes = {}\n");
    for (const report_section *s = r->sections; s < r->sections + r->section_count; s++) {
        text_add(out, "\n");
        add_lines(out, text_string(&s->notes), (brackets){"# ", ""});
        text_printf(out, "modes[%d] = {\n", s->mode);
        add_pairs(out, s, "    \"", "\": ", "");
        text_add(out, "}\n");
    }
}

static void write_mathematica(text *out, const report *r, const char *heading)
{
    add_lines(out, heading, (brackets){"(* ", " *)"});
    if (r->has_functions) {
        add_statements(out, &r->definitions, (brackets){"", ";\n"}, " = ", "");
        text_add(out, "fsnEquations = {");
        add_statements(out, &r->equations, (brackets){"\n  ", ""}, " == ", ",");
        text_add(out, "};\n");
    }
    for (const report_section *s = r->sections; s < r->sections + r->section_count; s++) {
        text_add(out, "\n");
        add_lines(out, text_string(&s->notes), (brackets){"(* ", " *)"});
        text_printf(out, "fsnMode[%d] = <|\n", s->mode);
        add_pairs(out, s, "  \"", "\" -> ", "");
        text_add(out, "|>;\n");
    }
}

void report_write(text *out, const report *r)
{
    char *heading = summary(r);
    if (r->style == FORMAT_TEXT)
        write_text(out, r, heading);
    else if (r->style == FORMAT_LATEX)
        write_latex(out, r, heading);
    else if (r->style == FORMAT_JSON)
        write_json(out, r);
    else if (r->style == FORMAT_SYMPY)
        write_sympy(out, r, heading);
    else
        write_mathematica(out, r, heading);
    free(heading);
}
