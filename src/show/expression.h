/* Writes a vertex of the model's graph much as the spec has it, in any notation, with the spec's names. */
#ifndef FSNC_SHOW_EXPRESSION_H
#define FSNC_SHOW_EXPRESSION_H
#include "series/generators.h"
#include "show/notation.h"

typedef struct {
    const generator_set *set;
    format style;
    bool *is_used;  /* by name: it needs its definition */
    int start;      /* the vertex from which integrals run */
    long work_left; /* once it is negative, what was written is incomplete */
} expression_writer;

void writer_init(expression_writer *w, const generator_set *set, format style);
void writer_clear(expression_writer *w);

void add_expression(text *out, expression_writer *w, int a);
void add_name_definition(text *out, expression_writer *w, int name);

/* A derivative of a function that has no formula, such as a table or an unknown. */
void add_open_function(text *out, const expression_writer *w, const char *name, int primes);

/* Returns whether a power of it needs brackets. */
bool add_generator(text *out, expression_writer *w, int index);

/* Appends a signed term to a sum that starts empty: the vertex, times `times` if that is not NULL. */
void sum_add_expression(text *sum, expression_writer *w, int a, const char *times);

#endif
