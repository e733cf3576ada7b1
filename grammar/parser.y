/* The grammar of a spec. Nodes belong to the tree, so error recovery has nothing to destroy. */
%require "3.6"
%define api.pure full
%define parse.error custom
%define lr.default-reduction consistent
%expect 0
%param {void *scanner}
%parse-param {reader *r}

%code requires {
#include "spec/reader.h"
}

%code {
#include "spec/limits.h"

#define YYMAXDEPTH (8 * LIMIT_NESTING)
#define BRANCH(kind, where, first, second) tree_branch(r->into, kind, where, first, second)

int yylex(YYSTYPE *value, void *scanner);

/* Bison calls this only when its stack is full. */
static void yyerror(void *scanner, reader *r, const char *message)
{
    (void)scanner;
    (void)message;
    source_error(r->from, r->token, "the expression is nested deeper than the limit of %d", LIMIT_NESTING);
}

static node *negated(reader *r, location where, node *operand)
{
    operand->inverted = true;
    node *sum = BRANCH(NODE_SUM, where, operand, NULL);
    sum->parenthesised = true;
    return sum;
}
}

%union {
    node *node;
    location where;
    bool closed;
    char relation;
}

%token MATRIX KINETIC TAKES_NAME TAKES_VALUE VARIABLE UNKNOWNS DEFINITION EQUATION IN END STRAY
%token <node> NAME NUMBER
%token <relation> RELATION
%token <where> '-' '^' '\'' '[' '{' '('
%type <node> names matrix rows row bare_rows bare_row entries sum product signed power postfix primed atom
%type <node> arguments argument comparison
%type <closed> domain_start domain_end

%%

spec:
    %empty
  | spec statement END  { reader_finish_statement(r); }
  | spec error END      { r->failed = true; reader_finish_statement(r); yyerrok; }
  ;

statement:
    MATRIX '=' matrix           { r->current.value = $3; }
  | MATRIX '=' sum              { r->current.value = $3; }
  | KINETIC equals matrix       { r->current.value = $3; }
    | KINETIC equals sum          { r->current.value = $3; }
    | TAKES_NAME equals name
  | TAKES_VALUE equals sum      { r->current.value = $3; }
  | VARIABLE name
  | VARIABLE name IN domain
  | UNKNOWNS equals names       { r->current.value = $3; }
  | DEFINITION name '=' sum     { r->current.value = $4; }
  | DEFINITION name '(' names ')' '=' sum  { r->current.other = $4; r->current.value = $7; }
  | EQUATION sum '=' sum        { r->current.value = $2; r->current.other = $4; }
  ;

equals: %empty | '=' ;

name: NAME { r->current.name = $1; } ;

names:
    NAME            { $$ = BRANCH(NODE_LIST, $1->where, $1, NULL); }
  | names ',' NAME  { $$ = node_append($1, $3); }
  ;

domain:
    domain_start sum ',' sum domain_end
    {
        r->current.closed[0] = $1;
        r->current.value = $2;
        r->current.other = $4;
        r->current.closed[1] = $5;
    }
  ;

domain_start: '(' { $$ = false; } | '[' { $$ = true; } ;
domain_end:   ')' { $$ = false; } | ']' { $$ = true; } ;

matrix:
    '[' rows last_separator ']'     { $$ = $2; $$->where = $1; }
  | '{' rows last_separator '}'     { $$ = $2; $$->where = $1; }
  | '[' bare_rows ']'               { $$ = $2; $$->where = $1; }
  | '[' bare_rows ';' ']'           { $$ = $2; $$->where = $1; }
  ;

separator: ',' | ';' ;
last_separator: %empty | separator ;

rows:
    row                 { $$ = BRANCH(NODE_LIST, $1->where, $1, NULL); }
  | rows separator row  { $$ = node_append($1, $3); }
  ;

row:
    '[' bare_row ']'    { $$ = $2; $$->where = $1; }
  | '{' bare_row '}'    { $$ = $2; $$->where = $1; }
  ;

bare_rows:
    bare_row                { $$ = BRANCH(NODE_LIST, $1->where, $1, NULL); }
  | bare_rows ';' bare_row  { $$ = node_append($1, $3); }
  ;

bare_row: entries | entries ',' { $$ = $1; } ;

entries:
    sum              { $$ = BRANCH(NODE_LIST, $1->where, $1, NULL); }
  | entries ',' sum  { $$ = node_append($1, $3); }
  ;

sum:
    product
  | sum '+' product  { $$ = tree_chain(r->into, NODE_SUM, $1, $3, false); }
  | sum '-' product  { $$ = tree_chain(r->into, NODE_SUM, $1, $3, true); }
  ;

product:
    signed
  | product '*' signed  { $$ = tree_chain(r->into, NODE_PRODUCT, $1, $3, false); }
  | product '/' signed  { $$ = tree_chain(r->into, NODE_PRODUCT, $1, $3, true); }
  ;

signed:
    power
  | '-' signed  { $$ = negated(r, $1, $2); }
  | '+' signed  { $$ = $2; }
  ;

power:
    postfix
  | postfix '^' signed       { $$ = BRANCH(NODE_POWER, $2, $1, $3); }
  | postfix '^' '{' sum '}'  { $$ = BRANCH(NODE_POWER, $2, $1, $4); }
  ;

postfix: primed | atom ;

primed:
    NAME
  | primed '\''  { $$ = BRANCH(NODE_DERIVATIVE, $1->where, $1, NULL); }
  ;

atom:
    NUMBER
  | primed '(' arguments ')'  { $$ = BRANCH(NODE_CALL, $1->where, $1, $3); }
  | primed '[' arguments ']'  { $$ = BRANCH(NODE_CALL, $1->where, $1, $3); }
  | '(' sum ')'               { $$ = $2; $$->parenthesised = true; }
  | atom '\''                 { $$ = BRANCH(NODE_DERIVATIVE, $1->where, $1, NULL); }
  ;

arguments:
    argument                { $$ = BRANCH(NODE_LIST, $1->where, $1, NULL); }
  | arguments ',' argument  { $$ = node_append($1, $3); }
  ;

argument: sum | comparison | '(' comparison ')' { $$ = $2; } ;

comparison:
    sum RELATION sum         { $3->relation = $2; $$ = BRANCH(NODE_COMPARISON, $1->where, $1, $3); }
  | comparison RELATION sum  { $3->relation = $2; $$ = node_append($1, $3); }
  ;

%%

static int yyreport_syntax_error(const yypcontext_t *context, void *scanner, reader *r)
{
    (void)context;
    (void)yypcontext_expected_tokens;
    (void)scanner;
    reader_syntax_error(r);
    return 0;
}
