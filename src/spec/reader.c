/* Decides where statements end, and explains syntax errors in terms of the slips that cause them. */
#include "spec/reader.h"
#include "spec/keywords.h"
#include "spec/limits.h"
#include "support/memory.h"
#include "support/spelling.h"
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static bool is_name_character(char c) { return isalnum((unsigned char)c) || c == '_'; }

static void halt(reader *r, const char *what, int limit)
{
    if (!r->halted)
        source_error(r->from, r->token, "%s than the limit of %d", what, limit);
    r->halted = r->failed = true;
}

void reader_note_token(reader *r, const char *lexeme, size_t length)
{
    char last = lexeme[length - 1];
    r->previous_token = r->token;
    r->token = r->position - (location)length;
    r->token_count++;
    r->follows_value = r->after_value;
    r->after_value = (is_name_character(last) || strchr(")]}'.", last)) && r->token_count > 1;
    r->after_operator = strchr("+-*/^=<>", last) != NULL;
    if (length == 1 && strchr("([{", last) && r->depth++ == 0)
        r->outermost = r->token;
    if (length == 1 && strchr(")]}", last) && r->depth > 0)
        r->depth--;
    if (r->depth > LIMIT_NESTING)
        halt(r, "brackets are nested deeper", LIMIT_NESTING);
    if (length > LIMIT_NAME_LENGTH && (isalpha((unsigned char)lexeme[0]) || lexeme[0] == '_'))
        halt(r, "this name is longer", LIMIT_NAME_LENGTH);
}

bool reader_continues(const reader *r, bool is_comma)
{
    const char *rest = r->from->plain.bytes + r->position;
    if (is_comma) {
        rest += strspn(rest, " ");
        if (r->depth > 0 || (*rest != '\n' && *rest != ';'))
            return true;
        return (r->current.kind == STATEMENT_UNKNOWNS || r->current.kind == STATEMENT_FUNCTION) &&
               *rest == '\n' && !begins_statement(rest + strspn(rest, " \n"), false);
    }
    bool after_comma = r->token_count > 0 && r->from->plain.bytes[r->token] == ',';
    return (r->depth > 0 || r->after_operator || after_comma) && !begins_statement(rest, r->after_operator);
}

void reader_finish_statement(reader *r)
{
    if (r->has_keyword) {
        r->current.broken = r->failed;
        *APPEND(r->into->statements, r->into->count) = r->current;
    }
    r->into->has_strays |= !r->has_keyword;
    if (r->into->count > LIMIT_STATEMENTS)
        halt(r, "there are more statements", LIMIT_STATEMENTS);
    r->halted |= r->from->error_count >= MAX_ERRORS;
    r->current = (statement){0};
    r->has_keyword = r->failed = r->after_operator = r->after_value = false;
    r->depth = r->token_count = 0;
}

static int word_length(const char *word)
{
    int length = 0;
    while (length < 40 && (is_name_character(word[length]) || word[length] == '.'))
        length++;
    return length;
}

static void explain_first_word(reader *r, const char *at)
{
    char *word = formatted("%.*s", word_length(at), at);
    const char *rest = at + strlen(word);
    suggestion near;
    suggestion_init(&near, word);
    for (int kind = 0; kind < STATEMENT_KINDS; kind++)
        suggestion_offer(&near, statement_keyword(kind));
    if (!*word)
        source_error(r->from, r->token,
                     "a statement cannot begin with '%c'; to continue a line, end it with the operator", *at);
    else if (rest[strspn(rest, " ")] == '=')
        source_error(r->from, r->token,
                     "'%s' is not a matrix (those are A, C, B_-2, B_-1 and B_0); for an abbreviation write "
                     "'let %s = ...'",
                     word, word);
    else if (near.best)
        source_error(r->from, r->token, "there is no statement '%s'; did you mean '%s'?", word, near.best);
    else if (strncmp(at, "B_", 2) == 0)
        source_error(r->from, r->token,
                     "there is no such matrix: the powers of k allowed are those of B_-2, B_-1 and B_0");
    else
        source_error(
            r->from, r->token,
            "there is no statement '%s'; a row of the system begins with 'equation', and a comment with '#'",
            word);
    free(word);
}

static const char *statement_form(statement_kind kind)
{
    static const char *const forms[STATEMENT_KINDS] = {
        [STATEMENT_MODEL] = "model NAME",
        [STATEMENT_VARIABLE] = "variable NAME in (LO, HI)",
        [STATEMENT_WAVENUMBER] = "wavenumber NAME",
        [STATEMENT_UNKNOWNS] = "unknowns NAME, NAME",
        [STATEMENT_ORDER] = "order N",
        [STATEMENT_ORIGIN] = "origin NUMBER",
        [STATEMENT_NORMALIZE] = "normalize UNKNOWN",
        [STATEMENT_KINETIC] = "kinetic EXPRESSION",
        [STATEMENT_PARAMETER] = "parameter NAME = NUMBER",
        [STATEMENT_LET] = "let NAME = EXPRESSION",
        [STATEMENT_EQUATION] = "equation LEFT = RIGHT",
        [STATEMENT_OUTPUT] = "output NAME = EXPRESSION",
        [STATEMENT_BACKGROUND] = "background NAME' = EXPRESSION",
        [STATEMENT_INITIAL] = "initial NAME(POINT) = EXPRESSION",
        [STATEMENT_UNTIL] = "until LEFT = RIGHT",
        [STATEMENT_FUNCTION] = "function NAME, NAME",
    };
    return forms[kind] ? forms[kind] : "MATRIX = [[a, b], [c, d]]";
}

static bool takes_expression(const reader *r)
{
    statement_kind kind = r->current.kind;
    return kind != STATEMENT_MODEL && kind != STATEMENT_WAVENUMBER && kind != STATEMENT_UNKNOWNS &&
           kind != STATEMENT_NORMALIZE && kind != STATEMENT_FUNCTION &&
           (kind != STATEMENT_VARIABLE || r->depth > 0);
}

void reader_syntax_error(reader *r)
{
    const char *plain = r->from->plain.bytes, *at = plain + r->token, *before = plain + r->previous_token;
    bool is_end = *at == '\n' || (*at == ';' && r->depth == 0);
    if (r->failed)
        return;
    r->failed = true;
    if (*at == FOREIGN_CHARACTER)
        source_error(
            r->from, r->token,
            "the character U+%04X has no meaning here; names are Latin or Greek letters, digits and '_'",
            (unsigned)source_code_at(r->from, r->token));
    else if (*at == '%' || *at == '!' || (*at == '/' && (at[1] == '/' || at[1] == '*' || *before == '/')))
        source_error(r->from, r->token, "unexpected '%c'; a comment begins with '#'", *at);
    else if (!r->has_keyword)
        explain_first_word(r, at);
    else if (is_end && r->depth > 0)
        source_error(r->from, r->outermost, "this '%c' is never closed", plain[r->outermost]);
    else if (is_end)
        source_error(r->from, r->token, "the statement ends too soon; its form is '%s'",
                     statement_form(r->current.kind));
    else if (*at == ',' && isdigit((unsigned char)at[-1]) && isdigit((unsigned char)at[1]))
        source_error(r->from, r->token,
                     "this looks like a decimal comma; write a decimal point, as in 0.31, and no separator "
                     "of thousands");
    else if ((*at == '<' || *at == '>') && r->current.kind != STATEMENT_UNTIL && takes_expression(r))
        source_error(r->from, r->token, "a comparison belongs in the first argument of if(a < b, ..., ...)");
    else if (r->follows_value && takes_expression(r) && (is_name_character(*at) || *at == '(' || *at == '.'))
        source_error(r->from, r->token, "an operator is missing; write '*' for a product, as in 2*tau%s",
                     r->depth && r->current.kind <= STATEMENT_B0 ? ", or ',' between entries" : "");
    else if (r->follows_value && *at == '[' && r->current.kind <= STATEMENT_B0)
        source_error(r->from, r->token, "unexpected '['; rows are separated by ','");
    else if ((*at == '[' || *at == '{') && takes_expression(r))
        source_error(r->from, r->token, "unexpected '%c'; only '(' and ')' group an expression", *at);
    else
        source_error(r->from, r->token, "unexpected '%.*s'; the statement's form is '%s'",
                     word_length(at) ? word_length(at) : 1, at, statement_form(r->current.kind));
}
