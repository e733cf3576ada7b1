#include "emit/filling.h"
#include "emit/embedded.h"
#include "support/memory.h"
#include <ctype.h>
#include <inttypes.h>

const char *const status_names[STATUS_COUNT] = {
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
    [NO_VACUUM] = "ERR_VACUUM",
    [BAD_KINETIC] = "ERR_KINETIC",
    [INTERRUPTED] = "ERR_INTERRUPTED",
};

char *in_capitals(const char *word)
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
    for (int i = 0; i < m->background_count; i++)
        text_printf(&layout, " background:%s", m->background[i].name);
    for (int i = 0; i < m->table_count; i++)
        text_printf(&layout, " function:%s", m->tables[i]);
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

void fill_template(text *out, const char *name, const lowered *model, const char *prefix, text *constants)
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
