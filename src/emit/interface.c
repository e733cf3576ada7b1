#include "emit/interface.h"
#include "emit/data.h"
#include "emit/embedded.h"
#include "emit/excerpt.h"
#include "emit/parts.h"
#include "emit/switches.h"
#include "formulas/code.h"
#include "formulas/printer.h"
#include "runtime/runtime.h"
#include "support/memory.h"
#include "support/rounding.h"
#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <strings.h>

static const char *const status_names[STATUS_COUNT] = {
    [SUCCESS] = "STATUS_OK",
    [BAD_POINT] = "ERR_DOMAIN",
    [BAD_WAVENUMBER] = "ERR_K",
    [BAD_MODE] = "ERR_MODE",
    [BAD_TRUNCATION] = "ERR_ORDER",
    [BAD_TOLERANCE] = "ERR_TOLERANCE",
    [BAD_ARGUMENT] = "ERR_ARGUMENT",
    [BAD_PARAMETER] = "ERR_PARAMETER",
    [HAS_POLE] = "ERR_POLE",
    [HAS_TURNING_POINT] = "ERR_TURNING_POINT",
    [HAS_CROSSING] = "ERR_CROSSING",
    [HAS_DEFECT] = "ERR_DEFECTIVE",
    [NO_NORMALIZATION] = "ERR_NORMALIZE",
    [OUT_OF_REACH] = "ERR_REACH",
    [OUT_OF_RANGE] = "ERR_OVERFLOW",
    [OUT_OF_PRECISION] = "ERR_PRECISION",
    [OUT_OF_STEPS] = "ERR_STEPS",
    [OUT_OF_MEMORY] = "ERR_MEMORY",
    [BAD_ARITHMETIC] = "ERR_ARITHMETIC",
    [BAD_TABLE] = "ERR_TABLE",
    [BLOWS_UP] = "ERR_BLOW_UP",
    [UNDEFINED] = "ERR_UNDEFINED",
    [NO_SERIES] = "ERR_NO_SERIES",
    [BAD_SINGULAR_START] = "ERR_SINGULAR_START",
};

static char *in_capitals(const char *word)
{
    char *copy = copy_string(word);
    for (char *c = copy; *c; c++)
        *c = (char)toupper((unsigned char)*c);
    return copy;
}

/* A new string: the FNV-1a hash, in hexadecimal. */
static char *digest(const text *t)
{
    uint64_t hash = UINT64_C(0xcbf29ce484222325);
    for (size_t i = 0; i < t->length; i++)
        hash = (hash ^ (unsigned char)t->bytes[i]) * UINT64_C(0x100000001b3);
    return formatted("%016" PRIx64, hash);
}

/* Of the sizes and indices that a binding holds, and must share with the C. */
static char *layout_digest(const lowered *model)
{
    const spec_model *m = model->source->model;
    text layout = {0};
    text_printf(&layout, "%d %d", m->dim, m->size);
    for (int i = 0; i < m->size + m->parameter_count; i++)
        text_printf(&layout, " %s", i < m->size ? m->components[i] : m->parameters[i - m->size]);
    char *result = digest(&layout);
    text_clear(&layout);
    return result;
}

/* Of the values that a Python module passes where its caller gives none. */
static char *defaults_digest(const lowered *model)
{
    text defaults = {0};
    text_printf(&defaults, "%d", model->spec.order);
    for (int i = 0; i < model->spec.parameter_count; i++) {
        text_add(&defaults, " ");
        text_add_double(&defaults, model->defaults[i]);
    }
    char *result = digest(&defaults);
    text_clear(&defaults);
    return result;
}

/* Takes over `constants`. */
static void fill_template(text *out, const char *name, const lowered *model, const char *prefix,
                          text *constants)
{
    const description *spec = &model->spec;
    char *values[] = {in_capitals(prefix),
                      formatted("%d", model->source->model->dim),
                      formatted("%d", spec->size),
                      formatted("%d", spec->has_series ? 2 * spec->dim : 0),
                      formatted("%d", spec->order),
                      formatted("%d", spec->parameter_count),
                      formatted("%d", spec->background_count + spec->table_count),
                      layout_digest(model),
                      defaults_digest(model),
                      digest(out),
                      formatted("%d", spec->table_count)};
    const substitution list[] = {{"prefix", prefix},
                                 {"PREFIX", values[0]},
                                 {"dim", values[1]},
                                 {"size", values[2]},
                                 {"modes", values[3]},
                                 {"order", values[4]},
                                 {"params", values[5]},
                                 {"backgrounds", values[6]},
                                 {"constants", text_string(constants)},
                                 {"layout", values[7]},
                                 {"defaults", values[8]},
                                 {"text_above", values[9]},
                                 {"tables", values[10]},
                                 {NULL, NULL}};
    emit_template(out, name, list);
    for (size_t i = 0; i < sizeof values / sizeof *values; i++)
        free(values[i]);
    text_clear(constants);
}

/* Appends the statuses as an enum: in the full file, each with its meaning. */
static void add_statuses(text *out, const char *capitals, bool is_full)
{
    text line = {0};
    text_add(out, "\nenum {\n");
    for (int i = 0, count = is_full ? STATUS_COUNT : BAD_ARITHMETIC + 1; i < count; i++) {
        const char *comma = i + 1 < count ? "," : "";
        if (is_full)
            text_printf(out, "    /* %s */\n    %s_%s = %d%s\n", runtime_message(i), capitals,
                        status_names[i], i, comma);
        else
            text_printf(&line, "%s%s_%s = %d%s", i ? " " : "", capitals, status_names[i], i, comma);
    }
    add_wrapped(out, text_string(&line), 4);
    text_add(out, "};\n");
    text_clear(&line);
}

static void emit_declarations(text *out, const lowered *model, const char *prefix, bool is_full)
{
    const spec_model *m = model->source->model;
    char *capitals = in_capitals(prefix);
    text constants = {0};
    for (int i = 0; i < m->size; i++)
        text_printf(&constants, "#define %s_INDEX_%s %d\n", capitals, m->components[i], i);
    for (int i = 0; i < m->parameter_count; i++) {
        text_printf(&constants, "#define %s_PARAM_%s %d /* default ", capitals, m->parameters[i], i);
        text_add_double(&constants, model->defaults[i]);
        text_add(&constants, " */\n");
    }
    for (int i = 0; i < m->background_count; i++)
        text_printf(&constants, "#define %s_%s_%.*s %d\n", capitals,
                    strchr(m->background[i].name, '\'') ? "SLOPE" : "VALUE",
                    (int)strcspn(m->background[i].name, "'"), m->background[i].name, i);
    for (int i = 0; i < m->table_count; i++)
        text_printf(&constants, "#define %s_VALUE_%s %d\n#define %s_TABLE_%s %d\n", capitals, m->tables[i],
                    m->background_count + i, capitals, m->tables[i], i);
    add_statuses(&constants, capitals, is_full);
    text whole = {0};
    fill_template(&whole, "header.h.in", model, prefix, &constants);
    resolve_switches(out, whole.bytes, (const char *[]){is_full ? "WITH_SOLVE" : NULL, NULL});
    text_clear(&whole);
    free(capitals);
}

static void emit_banner(text *out, const lowered *model, const char *prefix)
{
    const spec_model *m = model->source->model;
    const description *spec = &model->spec;
    text_printf(out, "/* The model %s: %s.\n", prefix,
                spec->has_series
                    ? "the FSN series of A f'' + C f' + (k^2 B_-2 + k B_-1 + B_0) f = 0, and a solver"
                    : "a solver for a linear system");
    text_add(
        out,
        "   Generated by fsnc: edit the spec, not this file. It is free to use, with no conditions.\n\n");
    text_printf(out, "   Domain:    %s in %c", m->variable, m->closed[0] ? '[' : '(');
    text_add_double(out, m->infinite[0] ? -INFINITY : spec->range.domain[0]);
    text_add(out, ", ");
    text_add_double(out, m->infinite[1] ? INFINITY : spec->range.domain[1]);
    if (!spec->has_series) {
        text_printf(out, "%c\n   Series:    none, as %s */\n", m->closed[1] ? ']' : ')',
                    model->source->without_series);
        return;
    }
    if (m->background_count || m->table_count) {
        text_printf(out, "%c, or what the background and the tables leave of it */\n",
                    m->closed[1] ? ']' : ')');
        return;
    }
    const double *reach = spec->family_count ? spec->range.reach : spec->range.recursion_reach;
    text_printf(out, "%c; eval reaches from %.16g to %.16g\n", m->closed[1] ? ']' : ')', reach[0], reach[1]);
    text_printf(out, "   Integrals: %s at %s = ",
                m->has_origin || !spec->family_count ? "zero"
                                                     : "closed forms carry no constant; any others are zero",
                m->variable);
    text_add_double(out, spec->range.reference);
    text_printf(out, "\n   Route:     %s, as %s\n", spec->family_count ? "exact" : "recursion",
                text_string(&model->source->reason));
    text_printf(out, "   Size:      %d coefficients, %d closed forms, %d terms; series to order %d */\n",
                m->entry_count, model->form_count, model->term_count, spec->depth);
}

void emit_c_header(text *out, const lowered *model, const char *prefix)
{
    emit_banner(out, model, prefix);
    emit_declarations(out, model, prefix, true);
}

static void add_public_functions(text *out, const lowered *model, const char *prefix,
                                 const char *const *switches)
{
    /* The signature digests all the text above it, so the template is filled in place. */
    size_t start = out->length;
    fill_template(out, "interface.c.in", model, prefix, &(text){0});
    char *whole = copy_string(out->bytes + start);
    out->length = start;
    resolve_switches(out, whole, switches);
    free(whole);
}

/* The parts of a file that come from the formulas, in their order. The runtime goes between them. */
typedef struct {
    text constants, functions, ending;
} formula_code;

static void write_formula_code(formula_code *code, const formulas *f, bool wide_phase)
{
    write_formula_constants(&code->constants, f, wide_phase);
    write_formula_functions(&code->functions, f);
    write_formula_model(&code->ending, f, wide_phase);
}

/* Clears the code. The formulas come as early as they can, since they are what a reader looks for. */
static void emit_with_runtime(text *out, formula_code *code, excerpt *runtime)
{
    if (code->functions.length) {
        emit_excerpt(out, runtime, "arithmetic/portability.h");
        text_add(out, code->constants.bytes);
        emit_excerpt(out, runtime, "formulas/terms.h");
        text_add(out, code->functions.bytes);
    }
    emit_excerpt(out, runtime, NULL);
    text_add(out, text_string(&code->ending));
    text_clear(&code->constants);
    text_clear(&code->functions);
    text_clear(&code->ending);
}

static void add_formula_code(text *out, const formula_code *code)
{
    text_printf(out, "%s%s%s", text_string(&code->constants), text_string(&code->functions),
                text_string(&code->ending));
}

/* Gives the full file its formulas, if it has any, and lists its switches. Returns the part of the model that
   it then needs. */
static lowered choose_parts(formula_code *code, const char **switches, const lowered *model)
{
    formulas f;
    bool has_formulas =
        !formulas_init(&f, model->source, model->spec.range.reach, true) && !f.has_moving_frequency;
    bool suffice = has_formulas && formulas_suffice(&f, model->spec.range.reach),
         jumps = suffice && suits_formula_jump(model);
    lowered needed = jumps ? without_tables(model) : *model;
    choose_switches(switches, &needed);
    while (*switches)
        switches++;
    if (has_formulas) {
        switches += list_formula_switches(switches, &f, true);
        *switches++ = "WITH_FORMULAS";
        write_formula_code(code, &f, true);
    }
    if (jumps || (!suffice && model->spec.has_series))
        *switches++ = jumps ? "WITH_FORMULA_JUMP" : "WITH_TABLED_EVAL";
    *switches = NULL;
    formulas_clear(&f);
    return needed;
}

void emit_c_source(text *out, const lowered *model, const char *prefix)
{
    const char *const roots[] = {
        "model/operations.h", "model/messages.h",    "solve/lifetime.h", "solve/batch.h",
        "eval/evaluate.h",    "formulas/evaluate.h", "formulas/modes.h", NULL};
    emit_banner(out, model, prefix);
    text_add(out, "\n/* In order: the header again, so that this file stands alone under any name; the "
                  "model's coefficients;\n"
                  "   any formulas; the runtime; and the public functions. */\n\n");
    emit_declarations(out, model, prefix, true);
    const char *switches[MOST_SWITCHES + MOST_FORMULA_SWITCHES + 2];
    formula_code parts = {0};
    const lowered needed = choose_parts(&parts, switches, model);
    text code = {0};
    emit_data(&code, &needed);
    add_formula_code(&code, &parts);
    add_public_functions(&code, model, prefix, switches);
    excerpt *runtime = excerpt_new(roots, switches, code.bytes);
    text_add(out, "\n");
    emit_excerpt(out, runtime, "model/operations.h");
    emit_data(out, &needed);
    emit_with_runtime(out, &parts, runtime);
    add_public_functions(out, model, prefix, switches);
    excerpt_free(runtime);
    text_clear(&code);
}

/* The short file has none of the full runtime, so it names the statuses that it can give. */
static void add_short_statuses(text *out)
{
#define NAMED(status)                                                                                        \
    {                                                                                                        \
#status, status                                                                                      \
    }
    static const struct {
        const char *name;
        int value;
    } given[] = {NAMED(SUCCESS),           NAMED(BAD_POINT),     NAMED(BAD_WAVENUMBER), NAMED(BAD_MODE),
                 NAMED(BAD_TRUNCATION),    NAMED(BAD_ARGUMENT),  NAMED(BAD_PARAMETER),  NAMED(HAS_POLE),
                 NAMED(HAS_TURNING_POINT), NAMED(HAS_CROSSING),  NAMED(OUT_OF_REACH),   NAMED(OUT_OF_RANGE),
                 NAMED(OUT_OF_PRECISION),  NAMED(OUT_OF_MEMORY), NAMED(BAD_ARITHMETIC)};
    text line = {0};
    for (size_t i = 0; i < sizeof given / sizeof *given; i++)
        text_printf(&line, "%s%s = %d", i ? ", " : "enum { ", given[i].name, given[i].value);
    text_add(&line, " };");
    add_wrapped(out, line.bytes, 0);
    text_clear(&line);
}

static void add_messages(text *out)
{
    enum { LINE_WIDTH = 110, MARGIN = 7, PUNCTUATION = 4 };
    for (size_t i = 0, column = 0; i <= BAD_ARITHMETIC; i++) { /* it can give no later one */
        size_t width = strlen(runtime_message((int)i)) + PUNCTUATION;
        if (!i || column + width > LINE_WIDTH)
            text_printf(out, "%s%*s", i ? "\n" : "", (int)(column = MARGIN), "");
        text_printf(out, " \"%s\",", runtime_message((int)i));
        column += width;
    }
}

static bool is_plain_file_name(const char *name)
{
    for (; *name; name++)
        if (!isalnum((unsigned char)*name) && !strchr("_-+.", *name))
            return false;
    return true;
}

static void emit_short_source(text *out, const formulas *f, const lowered *model, const char *prefix)
{
    const char *const roots[] = {"formulas/evaluate.h", "formulas/modes.h", "arithmetic/ieee.h", NULL};
    const char *switches[MOST_FORMULA_SWITCHES + 1] = {NULL};
    list_formula_switches(switches, f, false);
    formula_code parts = {0};
    text messages = {0}, code = {0};
    add_short_statuses(&parts.constants);
    write_formula_code(&parts, f, false);
    add_messages(&messages);
    fill_template(&parts.ending, "formulas.c.in", model, prefix, &messages);
    add_formula_code(&code, &parts);
    excerpt *runtime = excerpt_new(roots, switches, code.bytes);
    excerpt_make_compact(runtime);
    emit_with_runtime(out, &parts, runtime);
    excerpt_free(runtime);
    text_clear(&code);
}

const char *emit_formulas(text *code, text *header, const char *header_name, const lowered *model,
                          const char *prefix)
{
    formulas f;
    const char *obstacle = formulas_init(&f, model->source, model->spec.range.reach, false);
    if (!obstacle) {
        text_printf(
            header,
            "/* The approximants of the model %s, for its modes 0 to %d. Generated by fsnc --formulas. */\n",
            prefix, 2 * f.set_count - 1);
        emit_declarations(header, model, prefix, false);
        if (is_plain_file_name(header_name))
            text_printf(code, "#include \"%s\"\n", header_name);
        else
            text_add(code, header->bytes);
        emit_short_source(code, &f, model, prefix);
    }
    formulas_clear(&f);
    return obstacle;
}

void emit_python(text *out, const lowered *model, const char *prefix)
{
    const spec_model *m = model->source->model;
    text constants = {0};
    text_add(&constants, "COMPONENTS = (\n");
    for (int i = 0; i < m->size; i++)
        text_printf(&constants, "    \"%s\",\n", m->components[i]);
    text_add(&constants,
             ")\nINDEX = {name: i for i, name in enumerate(COMPONENTS)}\nPARAMETERS: dict[str, float] = {\n");
    for (int i = 0; i < m->parameter_count; i++) {
        text_printf(&constants, "    \"%s\": ", m->parameters[i]);
        text_add_double(&constants, model->defaults[i]);
        text_add(&constants, ",\n");
    }
    text_add(&constants, "}\nSTATUSES = {\n");
    for (int i = 1; i < STATUS_COUNT; i++)
        text_printf(&constants, "    \"%s\": %d,\n", status_names[i], i);
    text_add(&constants, "}\n");
    fill_template(out, "module.py.in", model, prefix, &constants);
}

/* Fortran ignores case, so a name that differs from an earlier one only in that gets its index appended. */
static bool add_fortran_indices(text *out, const char *prefix, const char *kind, char *const *names,
                                int count)
{
    enum { LONGEST_NAME = 63 };
    bool fits = true;
    for (int i = 0; i < count; i++) {
        bool repeats = false;
        for (int j = 0; j < i; j++)
            repeats |= strcasecmp(names[i], names[j]) == 0;
        char *name = repeats ? formatted("%s_%s_%s_%d", prefix, kind, names[i], i + 1)
                             : formatted("%s_%s_%s", prefix, kind, names[i]);
        fits &= strlen(name) <= LONGEST_NAME;
        text_printf(out, "  integer(c_int), parameter :: %s = %d\n", name, i + 1);
        free(name);
    }
    return fits;
}

bool emit_fortran(text *out, const lowered *model, const char *prefix)
{
    const spec_model *m = model->source->model;
    text constants = {0};
    bool fits = isalpha((unsigned char)prefix[0]) && strlen(prefix) <= 40;
    fits &= add_fortran_indices(&constants, prefix, "index", m->components, m->size);
    fits &= add_fortran_indices(&constants, prefix, "param", m->parameters, m->parameter_count);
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
