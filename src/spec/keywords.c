#include "spec/keywords.h"
#include <ctype.h>
#include <string.h>
#include <strings.h>

/* The first spelling is the documented one. */
static const char *const spellings[STATEMENT_KINDS][7] = {
    [STATEMENT_A] = {"A"},
    [STATEMENT_C] = {"C"},
    [STATEMENT_B2] = {"B_-2", "B_{-2}", "B_<-2>", "Bm2"},
    [STATEMENT_B1] = {"B_-1", "B_{-1}", "B_<-1>", "Bm1"},
    [STATEMENT_B0] = {"B_0", "B_{0}", "B_<0>", "B0"},
    [STATEMENT_MODEL] = {"model"},
    [STATEMENT_VARIABLE] = {"variable"},
    [STATEMENT_WAVENUMBER] = {"wavenumber"},
    [STATEMENT_UNKNOWNS] = {"unknowns", "unknown"},
    [STATEMENT_ORDER] = {"order"},
    [STATEMENT_ORIGIN] = {"origin"},
    [STATEMENT_NORMALIZE] = {"normalize", "normalise"},
    [STATEMENT_KINETIC] = {"kinetic"},
    [STATEMENT_PARAMETER] = {"parameter"},
    [STATEMENT_LET] = {"let"},
    [STATEMENT_EQUATION] = {"equation"},
    [STATEMENT_OUTPUT] = {"output"},
    [STATEMENT_BACKGROUND] = {"background"},
    [STATEMENT_INITIAL] = {"initial"},
    [STATEMENT_UNTIL] = {"until"},
    [STATEMENT_FUNCTION] = {"function", "functions"},
};

const char *statement_keyword(statement_kind kind) { return spellings[kind][0]; }

int keyword_kind(const char *word, size_t length)
{
    /* `a = ...` and `b0 = ...` are likelier to be a `let` with its keyword forgotten than a matrix. */
    if (length && length <= 3 && islower((unsigned char)word[0]) && word[0] <= 'c')
        return -1;
    for (int kind = 0; kind < STATEMENT_KINDS; kind++)
        for (const char *const *spelling = spellings[kind]; *spelling; spelling++)
            if (strlen(*spelling) == length && strncasecmp(*spelling, word, length) == 0)
                return kind;
    return -1;
}

bool begins_statement(const char *line, bool after_operator)
{
    size_t length = strcspn(line, " =\n");
    int kind = keyword_kind(line, length);
    const char *rest = line + length + strspn(line + length, " ");
    if (kind < 0)
        return *line == '\0';
    if (kind < MATRIX_KINDS)
        return *rest == '=' && !after_operator;
    bool takes_expression = kind == STATEMENT_ORIGIN || kind == STATEMENT_EQUATION || kind == STATEMENT_ORDER;
    return isalnum((unsigned char)*rest) || *rest == '_' ||
           (takes_expression && !after_operator && *rest && strchr("(-.=", *rest));
}
