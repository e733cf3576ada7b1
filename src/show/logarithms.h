/* Collects the logarithms and arctangents of a sum, so that each is written once, with a series in 1/k
   for its coefficient. Logarithms whose coefficients are proportional become one. */
#ifndef FSNC_SHOW_LOGARITHMS_H
#define FSNC_SHOW_LOGARITHMS_H
#include "show/formula.h"

/* weight / k^power, where the weight holds only this power of y. */
typedef struct {
    int power, y_power;
    frac weight;
} coefficient_term;

typedef struct {
    char *function; /* or NULL for the logarithm of `argument` */
    frac argument;  /* only its exponents count */
    coefficient_term *terms;
    int term_count;
} table_column;

/* Starts as zeros, but for the context. */
typedef struct {
    const formula_context *c;
    table_column *columns;
    int count;
} function_table;

/* These add weight / k^power times a function, in order of power. The logarithm is that of the size of a
   known factor, made monic or, if there is an origin, 1 there. */
void table_add_logarithm(function_table *t, const frac *weight, int power, int factor_index);
void table_add_function(function_table *t, const frac *weight, int power, const char *function);

/* Once all have been added. */
void table_merge_logarithms(function_table *t);

/* Appends the functions whose coefficients start at this power. */
void sum_add_functions(text *sum, function_table *t, int power);

void table_clear(function_table *t);

#endif
