#include "emit/program.h"
#include "graph/identifiers.h"
#include "support/memory.h"
#include <string.h>

enum {
    WIDEST_CALL = 64,      /* a longer one gets a temporary */
    WIDEST_FORMULA = 70,   /* a longer one is left out of its comment */
    LONGEST_FUNCTION = 600 /* operations; C compilers are slow on more */
};

static const char *const calls[] = {[DO_VARIABLE] = "variable",
                                    [DO_PARAMETER] = "parameter",
                                    [DO_WAVENUMBER] = "wavenumber",
                                    [DO_BACKGROUND] = "background",
                                    [DO_TABLE] = "table",
                                    [DO_PI] = "pi",
                                    [DO_NUMBER] = "number",
                                    [DO_RATIO] = "ratio",
                                    [DO_LONG_NUMBER] = "long_number",
                                    [DO_TABLED] = "tabled",
                                    [DO_ADD] = "add",
                                    [DO_SUB] = "sub",
                                    [DO_MUL] = "mul",
                                    [DO_NEG] = "neg",
                                    [DO_INV] = "inv",
                                    [DO_RECIPROCAL] = "reciprocal",
                                    [DO_POWER] = "power_of",
                                    [DO_CHOICE] = "if_negative",
                                    [DO_SINGULAR] = "singular",
                                    [DO_PUT] = "put"};

static const char taken[] =
    " at value variable parameter number ratio long_number tabled add sub mul neg inv singular put "
    " wavenumber background table pi reciprocal power_of if_negative exp_of log_of sqrt_of sin_of cos_of "
    "tan_of "
    " sinh_of cosh_of tanh_of sech_of asin_of acos_of atan_of asinh_of acosh_of atanh_of erf_of logistic_of ";

/* How tightly a formula holds together. */
typedef enum { SUM, PRODUCT, ATOM } precedence;

typedef struct {
    text call, formula; /* by which it is used */
    precedence binds;
    int uses;
    int registers; /* that each use takes */
} spelling;

typedef struct {
    text *out;
    const listing *source;
    spelling *values;
    int registers, temporaries;
} printer;

static bool is_number(opcode operation)
{
    return operation == DO_NUMBER || operation == DO_RATIO || operation == DO_LONG_NUMBER;
}

/* The condition, the left and the right, in the order in which they are written; -1 where there is none. */
static int operand_of(const instruction *i, int which)
{
    return which == 2 ? i->right : which == 1 ? i->left : i->operation == DO_CHOICE ? i->index : -1;
}

/* Notes one more use of an instruction. Returns how many more are needed now than before. */
static int count_uses(printer *p, int place)
{
    const instruction *i = &p->source->code[place];
    if (p->values[place].uses++)
        return 0;
    int count = 1;
    for (int which = 0; which < 3; which++)
        count += operand_of(i, which) < 0 ? 0 : count_uses(p, operand_of(i, which));
    return count;
}

static void spell_call(spelling *s, const printer *p, const instruction *i)
{
    if (i->operation == DO_FUNCTION)
        text_printf(&s->call, "%s_of(at", function_name((function_kind)i->index));
    else
        text_printf(&s->call, "%s(at", calls[i->operation]);
    s->registers = register_count(i);
    for (int n = 0; is_number(i->operation) && n < (i->operation == DO_NUMBER ? 1 : 2); n++) {
        text_add(&s->call, ", ");
        text_add_double(&s->call, i->numbers[n]);
    }
    if (i->operation == DO_PARAMETER || i->operation == DO_TABLED || i->operation == DO_LONG_NUMBER ||
        i->operation == DO_PUT || i->operation == DO_BACKGROUND || i->operation == DO_TABLE)
        text_printf(&s->call, ", %d", i->index);
    if (i->operation == DO_TABLE)
        text_printf(&s->call, ", %d", (int)i->numbers[0]);
    for (int which = 0; which < 3; which++) {
        int operand = operand_of(i, which);
        if (operand < 0)
            continue;
        text_printf(&s->call, ", %s", text_string(&p->values[operand].call));
        s->registers += p->values[operand].registers;
    }
    text_add(&s->call, ")");
}

static void add_operand(text *out, const spelling *operand, precedence needed)
{
    text_printf(out, operand->binds < needed ? "(%s)" : "%s", text_string(&operand->formula));
}

static void spell_formula(spelling *s, const printer *p, const instruction *i)
{
    const spelling *left = p->values + FLINT_MAX(i->left, 0), *right = p->values + FLINT_MAX(i->right, 0);
    bool is_sum = i->operation == DO_ADD || i->operation == DO_SUB;
    s->binds = is_sum || i->operation == DO_NEG ? SUM
               : i->operation == DO_NUMBER || i->operation == DO_PI || i->operation == DO_TABLED ||
                       i->operation >= DO_CHOICE
                   ? ATOM
                   : PRODUCT;
    if (is_number(i->operation)) {
        text_add_double(&s->formula, i->numbers[0]);
        if (i->operation == DO_RATIO || i->index)
            text_printf(&s->formula, i->index ? "*2^%.0f" : "/%.0f", i->index ? i->index : i->numbers[1]);
    } else if (i->operation == DO_PI) {
        text_add(&s->formula, "pi");
    } else if (i->operation == DO_TABLED) {
        text_printf(&s->formula, "polynomial_%d", i->index);
    } else if (i->operation == DO_FUNCTION) {
        text_printf(&s->formula, "%s(%s)", function_name((function_kind)i->index),
                    text_string(&left->formula));
    } else if (i->operation == DO_CHOICE) {
        text_printf(&s->formula, "if(%s < 0, %s, %s)", text_string(&p->values[i->index].formula),
                    text_string(&left->formula), text_string(&right->formula));
    } else if (i->operation == DO_POWER) {
        add_operand(&s->formula, left, ATOM);
        text_add(&s->formula, "^");
        add_operand(&s->formula, right, ATOM);
    } else if (i->right < 0) {
        text_add(&s->formula, i->operation == DO_NEG ? "-" : "1/");
        add_operand(&s->formula, left, i->operation == DO_NEG ? PRODUCT : ATOM);
    } else if (!is_sum && left == right) {
        add_operand(&s->formula, left, ATOM);
        text_add(&s->formula, "^2");
    } else {
        add_operand(&s->formula, left, s->binds);
        text_add(&s->formula, i->operation == DO_ADD ? " + " : i->operation == DO_SUB ? " - " : "*");
        add_operand(&s->formula, right, i->operation == DO_ADD ? SUM : PRODUCT);
    }
}

static void print_statement(printer *p, const char *start, const spelling *s, const char *label,
                            const text *formula)
{
    bool shows = formula && formula->length && formula->length <= WIDEST_FORMULA;
    if (shows || label)
        text_printf(p->out, "    /* %s%s%s */\n", label ? label : "", label && shows ? " = " : "",
                    shows ? formula->bytes : "");
    text_printf(p->out, "    %s%s;\n", start, s->call.bytes);
    p->registers += s->registers;
}

static void print_value(printer *p, int place)
{
    const instruction *i = &p->source->code[place];
    const char *given = p->source->names[place];
    spelling *s = &p->values[place];
    spell_call(s, p, i);
    if (i->operation >= DO_PI)
        spell_formula(s, p, i);
    if (!given && (is_number(i->operation) || (s->uses == 1 && s->call.length <= WIDEST_CALL)))
        return;
    text name = {0};
    if (given && strchr(given, '\''))
        text_printf(&name, "%.*s_prime%d_", (int)strcspn(given, "'"), given,
                    (int)strlen(strchr(given, '\'')));
    else if (given)
        add_local_name(&name, given, taken);
    else
        text_printf(&name, "t_%d", ++p->temporaries);
    char *start = formatted("const value %s = ", name.bytes);
    print_statement(p, start, s, given && s->formula.length ? given : NULL, given ? &s->formula : NULL);
    free(start);
    text_clear(&s->call);
    s->call = name;
    s->registers = 0;
    if (!given && s->formula.length <= WIDEST_FORMULA / 2)
        return;
    s->formula.length = 0;
    text_add(&s->formula, given ? given : name.bytes);
    s->binds = ATOM;
}

/* Prints as many statements from `first` on as fit in one function, and returns where it stopped. */
static int print_body(printer *p, int first, const text *labels)
{
    const listing *l = p->source;
    int end = first;
    p->values = NEW(spelling, l->length);
    p->temporaries = 0;
    for (int size = 0; end < l->length && size < LONGEST_FUNCTION; end++)
        size += count_uses(p, end);
    for (int place = 0; place < l->value_count; place++)
        if (p->values[place].uses)
            print_value(p, place);
    for (int place = first; place < end; place++) {
        const instruction *i = &l->code[place];
        spell_call(&p->values[place], p, i);
        print_statement(p, "", &p->values[place], i->operation == DO_PUT ? labels[i->index].bytes : NULL,
                        i->operation == DO_PUT ? &p->values[i->left].formula : NULL);
    }
    for (int place = 0; place < l->length; place++) {
        text_clear(&p->values[place].call);
        text_clear(&p->values[place].formula);
    }
    free(p->values);
    return end;
}

int emit_program(text *out, const char *name, const listing *l, const text *labels)
{
    text body = {0}, parts = {0};
    printer p = {&body, l, NULL, 0, 0};
    for (int place = l->value_count, count = 1; place < l->length; count++) {
        place = print_body(&p, place, labels);
        if (count == 1 && place == l->length)
            break;
        text_printf(out, "static void %s_%d(arithmetic *at)\n{\n%s}\n\n", name, count, body.bytes);
        text_printf(&parts, "    %s_%d(at);\n", name, count);
        body.length = 0;
    }
    text_printf(out, "static void %s(arithmetic *at)\n{\n%s}\n\n", name,
                text_string(parts.length ? &parts : &body));
    text_clear(&body);
    text_clear(&parts);
    return p.registers;
}
