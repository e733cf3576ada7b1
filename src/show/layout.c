/* Lays a report out for programs: as JSON, or as a script for SymPy or Mathematica. */
#include "show/pages.h"
#include <stdlib.h>
#include <string.h>

static char *summary(const report *r)
{
    return formatted(
        "Model %s to order %d.\nRoute: %s, as %s.\n%s\n", r->name, r->model->order,
        r->is_exact ? "exact" : "recursion", r->reason,
        r->has_formulas
            ? "Terms of matrices and prefactors that are not listed are zero."
            : "The series is computed when the model is opened; a lower order may have formulas.");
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
    if (index >= fmpq_mpoly_ctx_nvars(r->model->ctx))
        return NULL;
    return ring_variable_name(r->model, index < VAR_FIRST_PARAMETER ? first[index] : index, r->y_name);
}

static void write_json(text *out, const report *r)
{
    text_printf(out,
                "{\n  \"model\": \"%s\",\n  \"order\": %d,\n  \"route\": \"%s\",\n  \"reason\": \"%s\",\n  "
                "\"symbols\": {",
                r->name, r->model->order, r->is_exact ? "exact" : "recursion", r->reason);
    for (int i = 0; symbol_name(r, i); i++) {
        text_printf(out, "%s\"%s\": \"", i ? ", " : "", symbol_name(r, i));
        notation_of(FORMAT_JSON)->add_name(out, symbol_name(r, i));
        text_add(out, "\"");
    }
    text_add(out, "},\n  \"modes\": [\n");
    for (int i = 0; i < r->section_count; i++) {
        const mode_facts *f = &r->sections[i].facts;
        text_printf(out, "    {\n      \"mode\": %d,\n      \"multiplicity\": %d,\n", r->sections[i].mode,
                    f->multiplicity);
        text_printf(out,
                    "      \"eigenvalue\": [%.17g, %.17g],\n      \"omega_0\": [%.17g, %.17g],\n      \"y\": "
                    "[%.17g, %.17g],\n      \"formulas\": {\n",
                    f->eigenvalue[0], f->eigenvalue[1], f->frequency[0], f->frequency[1], f->y[0], f->y[1]);
        add_pairs(out, &r->sections[i], "        \"", "\": \"", "\"");
        text_printf(out, "      }\n    }%s\n", i + 1 < r->section_count ? "," : "");
    }
    text_add(out, "  ]\n}\n");
}

static void write_sympy(text *out, const report *r, const char *heading)
{
    add_lines(out, heading, (brackets){"# ", ""});
    text_add(out, "from sympy import Float, I, Integral, Rational, Symbol, atan, exp, log, sqrt\n\n");
    for (int i = 0; symbol_name(r, i); i++) {
        notation_of(FORMAT_SYMPY)->add_name(out, symbol_name(r, i));
        text_printf(out, " = Symbol(\"%s\")\n", symbol_name(r, i));
    }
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
