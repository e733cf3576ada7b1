#include "emit/bindings.h"
#include "emit/embedded.h"
#include "emit/filling.h"
#include "show/statements.h"
#include "support/memory.h"
#include "support/rounding.h"
#include <ctype.h>
#include <string.h>
#include <strings.h>

static void add_python_backgrounds(text *out, const spec_model *m)
{
    text_add(out, "BACKGROUNDS: tuple[str, ...] = (\n");
    for (int i = 0; i < m->background_count + m->table_count; i++)
        text_printf(out, "    \"%s\",\n", background_name(m, i));
    text_printf(out, ")\nTABLES = BACKGROUNDS[%d:]\n", m->background_count);
}

static void add_python_names(text *out, const lowered *model)
{
    const spec_model *m = model->source->model;
    text_add(out, "COMPONENTS = (\n");
    for (int i = 0; i < m->size; i++)
        text_printf(out, "    \"%s\",\n", m->components[i]);
    text_add(out,
             ")\nINDEX = {name: i for i, name in enumerate(COMPONENTS)}\nPARAMETERS: dict[str, float] = {\n");
    for (int i = 0; i < m->parameter_count; i++) {
        text_printf(out, "    \"%s\": ", m->parameters[i]);
        text_add_double(out, model->defaults[i]);
        text_add(out, ",\n");
    }
    text_add(out, "}\n");
    /* The lines above STATUSES are those by which binding_is_stale knows a module of any release. */
    bool has_backgrounds = m->background_count || m->table_count;
    if (has_backgrounds)
        add_python_backgrounds(out, m);
    text_add(out, "STATUSES = {\n");
    for (int i = 1; i < STATUS_COUNT; i++)
        text_printf(out, "    \"%s\": %d,\n", status_names[i], i);
    text_add(out, "}\n");
    if (!has_backgrounds)
        add_python_backgrounds(out, m);
    text_printf(out, "NEEDS_K = %s\nNEEDS_DF0 = %s\n", m->has_wavenumber ? "True" : "False",
                needs_slopes(m) ? "True" : "False");
    text_printf(out, "VARIABLE = \"%s\"\nWAVENUMBER = \"%s\"\n", m->variable, m->wavenumber);
}

void emit_python_constants(text *out, const lowered *model)
{
    const spec_model *m = model->source->model;
    text_printf(out, "DIM = %d\nSIZE = %d\nMODES = %d\nORDER = %d\nBEST = -1\n", m->dim, model->spec.size,
                model->spec.has_series ? 2 * model->spec.dim : 0, model->spec.order);
    add_python_names(out, model);
    for (int side = 0; side < 2; side++) {
        text_add(out, side ? ", " : "DOMAIN = (");
        if (m->infinite[side])
            text_add(out, side ? "float(\"inf\")" : "-float(\"inf\")");
        else
            text_add_double(out, nearest_double(m->domain[side], NULL));
    }
    text_add(out, ")  # as the spec states it\nLATEX = r\"\"\"");
    add_equations_in_latex(out, model->source);
    text_add(out, "\"\"\"  # noqa: E501\n");
}

void emit_python(text *out, const lowered *model, const char *prefix)
{
    static const char *const parts[] = {"_results.py",  "_handle.py", "_arrays.py",
                                        "_sampling.py", "_opened.py", "_calls.py"};
    text constants = {0};
    emit_python_constants(&constants, model);
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) {
        text part = {0};
        emit_template(&part, parts[i], &(substitution){NULL, NULL});
        text_printf(&constants, "\n%s", strchr(strstr(part.bytes, "\n# Generated modules carry") + 1, '\n'));
        text_clear(&part);
    }
    fill_template(out, "module.py.in", model, prefix, &constants);
}

/* Fortran ignores case, so a name that differs from an earlier one only in that gets its index appended.
   A name that is NULL is passed over. */
static bool add_fortran_indices(text *out, const char *prefix, const char *kind, char *const *names,
                                int count)
{
    enum { LONGEST_NAME = 63 };
    bool fits = true;
    for (int i = 0; i < count; i++) {
        if (!names[i])
            continue;
        bool repeats = false;
        for (int j = 0; j < i; j++)
            repeats |= names[j] && strcasecmp(names[i], names[j]) == 0;
        char *name = repeats ? formatted("%s_%s_%s_%d", prefix, kind, names[i], i + 1)
                             : formatted("%s_%s_%s", prefix, kind, names[i]);
        fits &= strlen(name) <= LONGEST_NAME;
        text_printf(out, "  integer(c_int), parameter :: %s = %d\n", name, i + 1);
        free(name);
    }
    return fits;
}

/* Indices into the values of `background`, and into the tables. */
static bool add_fortran_backgrounds(text *out, const char *prefix, const spec_model *m)
{
    const int count = m->background_count + m->table_count;
    char **values = NEW(char *, count), **slopes = NEW(char *, count);
    for (int i = 0; i < count; i++) {
        char *name = background_name(m, i);
        if (strchr(name, '\''))
            slopes[i] = m->background[i - 1].name;
        else
            values[i] = name;
    }
    bool fits = add_fortran_indices(out, prefix, "value", values, count);
    fits &= add_fortran_indices(out, prefix, "slope", slopes, count);
    fits &= add_fortran_indices(out, prefix, "table", m->tables, m->table_count);
    free((void *)values);
    free((void *)slopes);
    return fits;
}

bool emit_fortran(text *out, const lowered *model, const char *prefix)
{
    const spec_model *m = model->source->model;
    text constants = {0};
    bool fits = isalpha((unsigned char)prefix[0]) && strlen(prefix) <= 40;
    fits &= add_fortran_indices(&constants, prefix, "index", m->components, m->size);
    fits &= add_fortran_indices(&constants, prefix, "param", m->parameters, m->parameter_count);
    fits &= add_fortran_backgrounds(&constants, prefix, m);
    for (int i = 0; i < STATUS_COUNT; i++)
        text_printf(&constants, "  integer(c_int), parameter :: %s_%s = %d\n", prefix, status_names[i], i);
    fill_template(out, "module.f90.in", model, prefix, &constants);
    return fits;
}

/* Whether `old` has the lines of `fresh` that run from the first mark to the second. */
static bool shares_lines(const char *old, const char *fresh, const char *first, const char *last)
{
    const char *from = strstr(fresh, first), *to = strstr(from, last) + strlen(last);
    char *lines = formatted("%.*s", (int)(to - from), from);
    bool shared = strstr(old, lines) != NULL;
    free(lines);
    return shared;
}

bool binding_is_stale(const char *old, bool is_python, const lowered *model, const char *prefix)
{
    text fresh = {0};
    if (is_python)
        emit_python(&fresh, model, prefix);
    else
        emit_fortran(&fresh, model, prefix);
    /* Every release writes these lines alike, whether or not its modules check a signature. */
    bool fits = is_python ? shares_lines(old, fresh.bytes, "\nPREFIX = ", "\nSTATUSES = ")
                          : shares_lines(old, fresh.bytes, "\nmodule ", "_STATUS_OK = 0\n");
    text_clear(&fresh);
    return !fits && strstr(old, "Generated by fsnc;");
}
