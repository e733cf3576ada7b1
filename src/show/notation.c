#include "show/notation.h"
#include "support/unicode.h"
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

void add_bracketed(text *out, brackets b, const char *inside)
{
    text_printf(out, "%s%s%s", b.before, inside, b.after);
}

/* \left and \right would not let a line break between them. */
void add_function(text *out, const notation *style, brackets function, const char *argument)
{
    bool is_tall = strstr(argument, "\\frac") || strstr(argument, "\\int");
    const char *size = is_tall ? "bigg" : "big";
    if (style->stacks_fractions && (is_tall || strchr(argument, '(')))
        text_printf(out, "%.*s\\%sl(%s\\%sr)", (int)strlen(function.before) - 1, function.before, size,
                    argument, size);
    else
        add_bracketed(out, function, argument);
}

void add_group(text *out, const notation *style, const char *inside)
{
    add_function(out, style, style->group, inside);
}

/* A name that Python or the formulas need gets an underscore, as does any that it could then be mistaken for.
 */
static void add_python_name(text *out, const char *name)
{
    static const char reserved[] =
        " False None True and as assert async await break class continue def del "
        "elif else except finally for from global if import"
        " in is lambda nonlocal not or pass raise return try while with yield I "
        "Float Integral Rational Symbol atan exp log sqrt modes Derivative Eq "
        "Function Piecewise acosh asin asinh atanh erf tan equations acos cos cosh sech sin sinh tanh ";
    char *padded = formatted(" %s ", name);
    text_printf(out, "%s%s", name, strstr(reserved, padded) || name[strlen(name) - 1] == '_' ? "_" : "");
    free(padded);
}

/* Mathematica's own names begin with a capital, and its underscore is a pattern. */
static void add_mathematica_name(text *out, const char *name)
{
    text_add(out, islower((unsigned char)name[0]) ? "" : "x$$");
    for (; *name; name++)
        text_add_char(out, (char)(*name == '_' ? '$' : *name));
}

static void add_latex_word(text *out, const char *word, size_t length)
{
    static const char capitals[] = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega";
    char *copy = formatted("%.*s", (int)length, word);
    bool has_command =
        is_greek_name(word, length) &&
        (islower((unsigned char)word[0]) ? strcmp(copy, "omicron") != 0 : strstr(capitals, copy) != NULL);
    text_add(out, has_command ? "{\\" : length == 1 && word[0] != '_' ? "{" : "\\mathrm{");
    for (const char *c = copy; *c; c++)
        text_printf(out, "%s%c", *c == '_' ? "\\_" : "", *c == '_' ? ' ' : *c);
    text_add(out, "}");
    free(copy);
}

static void add_latex_name(text *out, const char *name)
{
    size_t stem = strcspn(name + 1, "_0123456789") + 1;
    const char *subscript = name + stem + (name[stem] == '_' && name[stem + 1]);
    add_latex_word(out, name, stem);
    if (!*subscript)
        return;
    text_add(out, "_{");
    add_latex_word(out, subscript, strlen(subscript));
    text_add(out, "}");
}

static void add_python_decimal(text *out, const char *digits) { text_printf(out, "Float('%s')", digits); }

static void add_scientific(text *out, const char *digits, brackets exponent)
{
    size_t length = strcspn(digits, "e");
    text_add_bytes(out, digits, length);
    if (digits[length])
        add_bracketed(out, exponent, digits + length + 1 + (digits[length + 1] == '+'));
}

static void add_latex_decimal(text *out, const char *digits)
{
    add_scientific(out, digits, (brackets){"\\cdot 10^{", "}"});
}

static void add_mathematica_decimal(text *out, const char *digits)
{
    add_scientific(out, digits, (brackets){"*^", ""});
}

static void add_text_integral(text *out, const char *integrand, const char *variable, const char *from)
{
    text_printf(out, "integral(%s, %s from %s)", integrand, variable, from);
}

static void add_latex_integral(text *out, const char *integrand, const char *variable, const char *from)
{
    bool is_sum = integrand[0] == '-';
    int depth = 0;
    for (const char *c = integrand; *c; c++) {
        depth += (*c == '(' || *c == '{') - (*c == ')' || *c == '}');
        is_sum |= !depth && (*c == '+' || *c == '-');
    }
    text_printf(out, "\\int_{%s}^{%s} ", from, variable);
    if (is_sum)
        add_group(out, notation_of(FORMAT_LATEX), integrand);
    else
        text_add(out, integrand);
    text_printf(out, " \\, d%s", variable);
}

static void add_python_integral(text *out, const char *integrand, const char *variable, const char *from)
{
    text_printf(out, "Integral(%s, (%s, %s, %s))", integrand, variable, from, variable);
}

static void add_mathematica_integral(text *out, const char *integrand, const char *variable, const char *from)
{
    text_printf(out, "Inactive[Integrate][%s, {%s, %s, %s}]", integrand, variable, from, variable);
}

const notation *notation_of(format f)
{
    static const notation plain = {
        "*",           "i",      {"(", ")"}, {"^", ""},         {"sqrt(", ")"}, {"log(", ")"}, {"atan(", ")"},
        {"exp(", ")"}, text_add, text_add,   add_text_integral, false,          false};
    static const notation latex = {" \\, ",
                                   "i",
                                   {"(", ")"},
                                   {"^{", "}"},
                                   {"\\sqrt{", "}"},
                                   {"\\log(", ")"},
                                   {"\\arctan(", ")"},
                                   {"\\exp(", ")"},
                                   add_latex_name,
                                   add_latex_decimal,
                                   add_latex_integral,
                                   true,
                                   false};
    static const notation python = {"*",
                                    "I",
                                    {"(", ")"},
                                    {"**", ""},
                                    {"sqrt(", ")"},
                                    {"log(", ")"},
                                    {"atan(", ")"},
                                    {"exp(", ")"},
                                    add_python_name,
                                    add_python_decimal,
                                    add_python_integral,
                                    false,
                                    true};
    static const notation mathematica = {"*",
                                         "I",
                                         {"(", ")"},
                                         {"^", ""},
                                         {"Sqrt[", "]"},
                                         {"Log[", "]"},
                                         {"ArcTan[", "]"},
                                         {"Exp[", "]"},
                                         add_mathematica_name,
                                         add_mathematica_decimal,
                                         add_mathematica_integral,
                                         false,
                                         false};
    static const notation *const all[FORMAT_COUNT] = {&plain, &latex, &python, &python, &mathematica};
    return all[f];
}

const char *format_name(format f)
{
    static const char *const names[FORMAT_COUNT] = {"text", "latex", "json", "sympy", "mathematica"};
    return names[f];
}
