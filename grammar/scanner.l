/* Splits a spec into tokens. Its input is already plain ASCII without comments: see support/source.h. */
%option reentrant bison-bridge noyywrap nounput noinput nodefault never-interactive 8bit warn
%option extra-type="reader *"

%top{
#include "grammar/parser.h"
}

%{
#include "spec/keywords.h"
#include <strings.h>

#define YY_USER_ACTION yyextra->position += (location)yyleng;
#define TOKEN(kind)                                                                                          \
    do {                                                                                                     \
        reader_note_token(yyextra, yytext, (size_t)yyleng);                                                  \
        yylval->where = yyextra->token;                                                                      \
        return kind;                                                                                         \
    } while (0)

static int leaf(reader *r, YYSTYPE *value, node_kind kind, const char *word, size_t length)
{
    reader_note_token(r, word, length);
    value->node = tree_leaf(r->into, kind, r->token, word, length);
    return kind == NODE_NUMBER ? NUMBER : NAME;
}

static int first_word(reader *r, YYSTYPE *value, const char *word, size_t length)
{
    static const int tokens[STATEMENT_KINDS] = {
        MATRIX, MATRIX, MATRIX, MATRIX, MATRIX, TAKES_NAME, VARIABLE, TAKES_NAME, UNKNOWNS,
        TAKES_VALUE, TAKES_VALUE, TAKES_NAME, KINETIC, DEFINITION, DEFINITION, EQUATION,
        DEFINITION, EQUATION, EQUATION, EQUATION, UNKNOWNS};
    int kind = keyword_kind(word, length);
    if (kind < 0)
        return leaf(r, value, NODE_NAME, word, length);
    reader_note_token(r, word, length);
    r->has_keyword = true;
    r->current.kind = (statement_kind)kind;
    r->current.where = r->token;
    return tokens[kind];
}
%}

%x BODY

NAME    [A-Za-z_][A-Za-z0-9_]*
NUMBER  ([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][-+]?[0-9]+)?
LIBRARY (np|jnp|numpy|math|cmath|sp|sympy|scipy\.special|special)\.|std::

%%
    if (yyextra->halted)
        return YYEOF;

<*>" "+                       ;
[\n;]                         ;
{NAME}|[Bb]_(-[0-9]+|"{"-?[0-9]+"}"|"<"-?[0-9]+">") {
                                BEGIN(BODY);
                                return first_word(yyextra, yylval, yytext, (size_t)yyleng);
                              }
.                             { BEGIN(BODY); TOKEN(STRAY); }

<BODY>{
\\" "*\n                      ;
\n[ \n]*                      { if (!reader_continues(yyextra, false)) { BEGIN(INITIAL); TOKEN(END); } }
";"                           { if (yyextra->depth > 0) TOKEN(';'); BEGIN(INITIAL); TOKEN(END); }
","                           { if (reader_continues(yyextra, true)) TOKEN(','); }
{NAME}                        {
                                if (yyextra->current.kind == STATEMENT_VARIABLE && yyextra->token_count == 2 &&
                                    strcasecmp(yytext, "in") == 0)
                                    TOKEN(IN);
                                return leaf(yyextra, yylval, NODE_NAME, yytext, (size_t)yyleng);
                              }
({LIBRARY}){NAME}             { return leaf(yyextra, yylval, NODE_NAME, yytext, (size_t)yyleng); }
[<>]=?                        {
                                reader_note_token(yyextra, yytext, (size_t)yyleng);
                                yylval->relation = "<[>]"[2 * (yytext[0] == '>') + yyleng - 1];
                                return RELATION;
                              }
{NUMBER}[ij]?                 { return leaf(yyextra, yylval, NODE_NUMBER, yytext, (size_t)yyleng); }
"**"                          { TOKEN('^'); }
[-+*/^'=()\[\]{}]             { TOKEN(yytext[0]); }
.                             { TOKEN(STRAY); }
<<EOF>>                       { BEGIN(INITIAL); yyextra->token = yyextra->position - 1; return END; }
}
%%

void read_tree(tree *t, source *s)
{
    reader r = {.from = s, .into = t};
    yyscan_t scanner;
    *t = (tree){0};
    if (yylex_init_extra(&r, &scanner) != 0) {
        source_error(s, 0, "out of memory");
        return;
    }
    yy_scan_bytes(s->plain.bytes, (int)s->plain.length, scanner);
    t->is_cut_short = s->error_count > 0 || yyparse(scanner, &r) != 0 || r.halted;
    yylex_destroy(scanner);
}
