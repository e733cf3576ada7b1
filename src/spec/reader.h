/* Turns a source into a tree. The scanner and the grammar share the state below. */
#ifndef FSNC_SPEC_READER_H
#define FSNC_SPEC_READER_H
#include "spec/tree.h"

/* Statements with syntax errors are reported, and kept as broken. */
void read_tree(tree *t, source *s);

typedef struct {
    source *from;
    tree *into;
    location position;                /* of the next character */
    location token, previous_token;   /* where the last two began */
    int token_count;                  /* in this statement */
    int depth;                        /* of brackets */
    location outermost;               /* the first bracket that is still open */
    bool after_operator, after_value; /* what the last token was */
    bool follows_value;               /* and the one before it */
    bool failed;                      /* this statement has had its error */
    bool halted;
    statement current;
    bool has_keyword;
} reader;

/* Each token passes through here. */
void reader_note_token(reader *r, const char *lexeme, size_t length);

/* Whether a line end or a comma, of which the scanner has just read past, leaves its statement unfinished. */
bool reader_continues(const reader *r, bool is_comma);

void reader_finish_statement(reader *r);

/* Explains the last token, which the grammar did not expect. */
void reader_syntax_error(reader *r);

#endif
