/* The words that begin statements. Anywhere else they are ordinary names. */
#ifndef FSNC_SPEC_KEYWORDS_H
#define FSNC_SPEC_KEYWORDS_H
#include "spec/tree.h"

const char *statement_keyword(statement_kind kind);

/* The statement that this word begins, or -1. */
int keyword_kind(const char *word, size_t length);

/* Whether this line is surely a new statement, and not the rest of an unfinished one. */
bool begins_statement(const char *line, bool after_operator);

#endif
