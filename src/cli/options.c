#include "cli/options.h"
#include "support/files.h"
#include "support/memory.h"
#include "support/spelling.h"
#include <math.h>
#include <string.h>
#include <strings.h>

static const char *const command_names[COMMAND_COUNT] = {
    "", "show", "eval", "solve", "errors", "check", "background", "spectrum", "particles", "envelope"};

static const char *const routes[] = {
    [ROUTE_AUTO] = "auto", [ROUTE_EXACT] = "exact", [ROUTE_RECURSION] = "recursion"};

enum {
    GENERATE = 1 << COMMAND_GENERATE,
    SHOW = 1 << COMMAND_SHOW,
    EVAL = 1 << COMMAND_EVAL,
    SOLVE = 1 << COMMAND_SOLVE,
    ERRORS = 1 << COMMAND_ERRORS,
    CHECK = 1 << COMMAND_CHECK,
    BACKGROUND = 1 << COMMAND_BACKGROUND,
    SPECTRUM = 1 << COMMAND_SPECTRUM,
    ENVELOPE = 1 << COMMAND_ENVELOPE,
    VACUUM = SPECTRUM | 1 << COMMAND_PARTICLES,
    SWEEPS = VACUUM | ENVELOPE,
    WITH_K = EVAL | SOLVE | ERRORS | CHECK | SWEEPS,
    STARTED = SOLVE | ENVELOPE, /* from initial values */
    ALL = (1 << COMMAND_COUNT) - 1
};

typedef enum {
    OUTPUT,
    PREFIX,
    DEPFILE,
    PLOT,
    DEFINE,
    TABLE,
    ROUTE,
    FORMAT,
    ORDER,
    MODE,
    K,
    FROM,
    TO,
    TOLERANCE,
    AT,
    INITIAL,
    SLOPE,
    PYTHON,
    FORTRAN,
    FORMULAS,
    OPTION_COUNT
} option;
_Static_assert(SLOPE - K + 1 == NUMERIC_OPTIONS, "they run from K to SLOPE");

#define LIST_FORMS "with commas between them, or LO:HI:COUNT, LO:HI:COUNT:log or @FILE"

static const struct {
    const char *name, *expects; /* NULL if it takes no value */
    int allowed, required;
} table[OPTION_COUNT] = {
    [OUTPUT] = {"-o", "a file name", GENERATE, 0},
    [PREFIX] = {"--prefix", "a C identifier", GENERATE, 0},
    [DEPFILE] = {"--depfile", "a file name", GENERATE, 0},
    [PLOT] = {"--plot", "a file name that ends in .svg", SOLVE | CHECK | SWEEPS, 0},
    [DEFINE] = {"-D", "NAME=VALUE", ALL, 0},
    [TABLE] = {"--table", "NAME=FILE:X:Y", ALL, 0},
    [ROUTE] = {"--route", "auto, exact or recursion", ALL, 0},
    [FORMAT] = {"--format", "text or csv; or, for show, text, latex, json, sympy or mathematica",
                SHOW | WITH_K | BACKGROUND, 0},
    [ORDER] = {"--order", "a whole number (or, for eval, 'best')", ALL, 0},
    [MODE] = {"--mode", "a whole number from 0", SHOW | EVAL | ERRORS | CHECK, 0},
    [K] = {"--k", "positive numbers (or, for solve, envelope and particles, 0) " LIST_FORMS, WITH_K,
           SPECTRUM},
    [FROM] = {"--from", "a number or 'end'", STARTED | CHECK, STARTED | CHECK},
    [TO] = {"--to", "a number or 'end'", CHECK, CHECK},
    [TOLERANCE] = {"--tol", "a number between 0 and 1", SOLVE | SWEEPS, 0},
    [AT] = {"--at", "numbers " LIST_FORMS, EVAL | SOLVE | ERRORS | BACKGROUND | SWEEPS,
            EVAL | STARTED | ERRORS | BACKGROUND},
    [INITIAL] = {"--initial", "numbers such as 1 or 0.5-2i, with commas between them", STARTED, STARTED},
    [SLOPE] = {"--slope", "numbers such as 1 or 0.5-2i, with commas between them", STARTED, 0},
    [PYTHON] = {"--python", NULL, GENERATE, 0},
    [FORTRAN] = {"--fortran", NULL, GENERATE, 0},
    [FORMULAS] = {"--formulas", NULL, GENERATE, 0},
};

/* The names that the generated functions give these arguments. */
static const char *const synonyms[OPTION_COUNT] = {[INITIAL] = "--f0", [SLOPE] = "--df0"};

bool needs_vacuum(command task) { return VACUUM & 1 << task; }

const char *start_formula(const options *o) { return o->formulas_for[FROM - K]; }
bool is_sweep(command task) { return SWEEPS & 1 << task; }

int usage_error(const char *format, ...)
{
    text message = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(&message, format, arguments);
    va_end(arguments);
    fprintf(stderr, "fsnc: error: %s\nTry 'fsnc --help'.\n", text_string(&message));
    text_clear(&message);
    return EXIT_USAGE;
}

static bool set_choice(options *o, option which, const char *value)
{
    if (which == FORMAT && o->task != COMMAND_SHOW) {
        o->is_csv = strcasecmp(value, "csv") == 0;
        return o->is_csv || strcasecmp(value, "text") == 0;
    }
    for (int i = 0; i < (which == ROUTE ? ROUTE_RECURSION + 1 : FORMAT_COUNT); i++) {
        if (strcasecmp(value, which == ROUTE ? routes[i] : format_name(i)) != 0)
            continue;
        if (which == ROUTE)
            o->wanted_route = (route)i;
        else
            o->style = (format)i;
        return true;
    }
    return false;
}

static bool set_wavenumbers(options *o, const char *value, value_names *names)
{
    const bool takes_zero = (STARTED | VACUUM) & ~SPECTRUM & 1 << o->task;
    bool is_valid = o->has_ks = parse_list(&o->ks, value, names);
    for (const double *k = o->ks.values; is_valid && k < o->ks.values + o->ks.count; k++)
        is_valid = isfinite(*k) && (*k > 0 || (*k == 0 && takes_zero));
    return is_valid;
}

static bool is_svg_name(const char *name)
{
    const char *dot = strrchr(name, '.');
    return dot && strcasecmp(dot, ".svg") == 0;
}

/* Returns whether the value is of the expected kind. */
static bool set_option(options *o, option which, const char *value, value_names *names)
{
    const char **strings[] = {
        [OUTPUT] = &o->output, [PREFIX] = &o->prefix, [DEPFILE] = &o->depfile, [PLOT] = &o->plot};
    switch (which) {
    case DEFINE:
        *APPEND(o->definitions, o->definition_count) = value;
        return strchr(value, '=') != NULL;
    case TABLE:
        *APPEND(o->tables, o->table_count) = value;
        return is_table_assignment(value);
    case ROUTE:
    case FORMAT:
        return set_choice(o, which, value);
    case ORDER:
        o->order = RUNTIME_BEST;
        return (o->task == COMMAND_EVAL && strcasecmp(value, "best") == 0) || parse_whole(&o->order, value);
    case MODE:
        return parse_whole(&o->mode, value);
    case K:
        return set_wavenumbers(o, value, names);
    case FROM:
    case TO:
        return parse_point(which == FROM ? &o->from : &o->to, value, names);
    case TOLERANCE:
        return parse_point(&o->tolerance, value, names) && !names->has_names && o->tolerance > 0 &&
               o->tolerance < 1;
    case AT:
        return parse_list(&o->at, value, names);
    case INITIAL:
    case SLOPE:
        return parse_complex_list(which == INITIAL ? &o->initial : &o->slope, value, names);
    case FORTRAN:
        o->fortran_path = *value ? value : NULL;
        return o->fortran = true;
    case PYTHON:
    case FORMULAS:
        *(which == PYTHON ? &o->python : &o->formulas) = true;
        return true;
    default:
        *strings[which] = value;
        return which == PREFIX ? is_identifier(value) : which == PLOT ? is_svg_name(value) : *value != '\0';
    }
}

/* Whether an argument is this name of an option, with or without a value attached. */
static bool has_name(const char *argument, const char *name, option which, const char **attached)
{
    size_t length = name ? strlen(name) : 0;
    const char *rest = name && strncmp(argument, name, length) == 0 ? argument + length : NULL;
    if (!rest || (*rest && !((table[which].expects || which == FORTRAN) && (length == 2 || *rest == '='))))
        return false;
    *attached = !*rest ? NULL : rest + (length > 2);
    return true;
}

/* Finds the option that an argument names, with any value that is attached to it. */
static option find_option(const char *argument, const char **attached)
{
    suggestion near;
    suggestion_init(&near, argument);
    for (option which = 0; which < OPTION_COUNT; which++) {
        if (has_name(argument, table[which].name, which, attached) ||
            has_name(argument, synonyms[which], which, attached))
            return which;
        suggestion_offer(&near, table[which].name);
    }
    if (near.best && strlen(near.best) > 2)
        usage_error("there is no option '%s'; did you mean '%s'?", argument, near.best);
    else
        usage_error("there is no option '%s'", argument);
    return OPTION_COUNT;
}

static bool refuse_value(option which, const char *value, const value_names *names)
{
    text why = {0};
    if (names->fault[0])
        text_printf(&why, ": %s", names->fault);
    else if (names->holds_k)
        text_printf(&why, ", which is not one for %s = %.15g", names->model->wavenumber, names->k);
    usage_error("%s needs %s, not '%s'%s", table[which].name, table[which].expects, value, text_string(&why));
    text_clear(&why);
    return false;
}

static bool is_repeated(const options *o, const bool *seen, option which, const char *value)
{
    for (int i = 0; which == DEFINE && i < o->definition_count; i++)
        if (strncmp(o->definitions[i], value, strcspn(value, "=") + 1) == 0)
            return true;
    return seen[which] && which != DEFINE && which != TABLE && table[which].expects;
}

/* A build may put its own flags over a project's, as FSNCFLAGS does, so in generating the last one counts. */
static bool allow_repeat(const options *o, option which, const char *value)
{
    const int length = which == DEFINE ? (int)strcspn(value, "=") : 0;
    if (o->task != COMMAND_GENERATE)
        return !usage_error("%s%s%.*s is given twice%s", table[which].name, length ? " " : "", length, value,
                            which == K || which == AT ? "; put commas between the values of one list" : "");
    fprintf(stderr, "fsnc: warning: %s%s%.*s is given twice; the last counts, which is %s\n",
            table[which].name, length ? " " : "", length, value, value);
    return true;
}

/* Takes the option at *index, and its value. */
static bool take_option(options *o, bool *seen, int *index, char **arguments)
{
    const char *value = NULL;
    option which = find_option(arguments[*index], &value);
    if (which == OPTION_COUNT)
        return false;
    if (!(table[which].allowed & 1 << o->task))
        return !usage_error("%s does not apply to 'fsnc %s%sSPEC'", table[which].name, command_names[o->task],
                            o->task ? " " : "");
    if (!value)
        value = table[which].expects ? arguments[++*index] : "";
    if (!value)
        return !usage_error("%s needs %s", table[which].name, table[which].expects);
    if (is_repeated(o, seen, which, value) && !allow_repeat(o, which, value))
        return false;
    seen[which] = true;
    value_names names = {.model = NULL};
    const bool is_valid = set_option(o, which, value, &names);
    if (which >= K && which <= SLOPE && names.has_names)
        o->formulas_for[which - K] = value;
    return is_valid || refuse_value(which, value, &names);
}

static bool refuse_second_operand(const options *o, const char *operand)
{
    suggestion near;
    suggestion_init(&near, o->spec_path);
    for (int task = 1; task < COMMAND_COUNT && o->task == COMMAND_GENERATE; task++)
        suggestion_offer(&near, command_names[task]);
    if (near.best)
        return !usage_error("there is no command '%s'; did you mean '%s'?", o->spec_path, near.best);
    return !usage_error("one spec at a time: both '%s' and '%s' were given", o->spec_path, operand);
}

static bool demand(const options *o, option which)
{
    return !usage_error("'fsnc %s' needs %s, with %s", command_names[o->task], table[which].name,
                        table[which].expects);
}

bool options_parse(options *o, int count, char **arguments)
{
    *o = (options){.order = NOT_GIVEN, .mode = NOT_GIVEN, .k = NAN, .tolerance = 1e-10};
    for (int task = 1; task < COMMAND_COUNT && count > 1; task++)
        o->task = strcmp(arguments[1], command_names[task]) == 0 ? (command)task : o->task;
    bool seen[OPTION_COUNT] = {false}, only_operands = false;
    for (int i = o->task ? 2 : 1; i < count; i++) {
        const char *argument = arguments[i];
        if (only_operands || argument[0] != '-') {
            if (o->spec_path)
                return refuse_second_operand(o, argument);
            o->spec_path = argument;
            continue;
        }
        o->lists_models = strcmp(argument, "--models") == 0;
        o->spec_path = o->lists_models ? arguments[i + 1] : o->spec_path;
        o->help = strcmp(argument, "--help") == 0 || strcmp(argument, "-h") == 0;
        o->version = strcmp(argument, "--version") == 0;
        only_operands = strcmp(argument, "--") == 0;
        if (o->help || o->version || o->lists_models)
            return true;
        if (!only_operands && !take_option(o, seen, &i, arguments))
            return false;
    }
    if (!o->spec_path)
        return !usage_error("no spec was given");
    if (o->formulas && (o->python || o->fortran))
        return !usage_error("%s needs the full file, so it cannot go with --formulas",
                            o->python ? "--python" : "--fortran");
    for (option which = 0; which < OPTION_COUNT; which++)
        if (table[which].required & 1 << o->task && !seen[which])
            return demand(o, which);
    if (!o->at.count)
        parse_list(&o->at, "end", NULL);
    if (!o->has_ks)
        parse_list(&o->ks, "1", NULL);
    if (o->plot && !is_sweep(o->task) && !o->ks.is_single)
        return !usage_error("--plot draws one wavenumber here; 'fsnc envelope' draws amplitudes against k");
    return true;
}

bool options_suit(options *o, const spec_model *m)
{
    if (m->has_wavenumber && !o->has_ks && WITH_K & 1 << o->task)
        return demand(o, K);
    if (!(STARTED & 1 << o->task))
        return true;
    if (!o->slope.count && needs_slopes(m))
        return demand(o, SLOPE);
    const char *names = o->slope.count ? "--initial and --slope need" : "--initial needs";
    if (o->initial.count != m->dim || (o->slope.count && o->slope.count != m->dim))
        return !usage_error("%s %d value%s%s, one for every unknown", names, m->dim, m->dim == 1 ? "" : "s",
                            o->slope.count ? " each" : "");
    if (!o->slope.count)
        o->slope = (complex_list){NEW(double complex, m->dim), m->dim};
    return true;
}

bool options_evaluate(options *o, value_names *names, bool of_wavenumbers, bool reports)
{
    for (option which = of_wavenumbers ? K : FROM; which <= (of_wavenumbers ? K : SLOPE); which++) {
        const char *formula = o->formulas_for[which - K];
        if (formula && !set_option(o, which, formula, names))
            return reports && refuse_value(which, formula, names);
    }
    return true;
}

void add_shaping_options(text *out, const options *o)
{
    text_add(out, o->formulas ? " --formulas" : "");
    if (o->order != NOT_GIVEN)
        text_printf(out, " --order %d", o->order);
    if (o->prefix)
        text_printf(out, " --prefix %s", o->prefix);
    if (o->wanted_route != ROUTE_AUTO)
        text_printf(out, " --route %s", routes[o->wanted_route]);
    for (int i = 0; i < o->definition_count; i++)
        text_printf(out, " -D %s", o->definitions[i]);
    for (int i = 0; i < o->table_count; i++) {
        char *path = table_path(o->tables[i]);
        int before = (int)strcspn(o->tables[i], "=") + 1;
        text_printf(out, " --table %.*s%s%s", before, o->tables[i], base_name(path),
                    o->tables[i] + before + strlen(path));
        free(path);
    }
}

void options_clear(options *o)
{
    free((void *)o->definitions);
    free((void *)o->tables);
    free(o->at.values);
    free(o->ks.values);
    free(o->initial.values);
    free(o->slope.values);
}
