/* A term of a sum: a number times powers, written as one quotient. */
#ifndef FSNC_SHOW_PRODUCT_H
#define FSNC_SHOW_PRODUCT_H
#include "show/notation.h"
#include "support/flint.h"

typedef struct {
    char *base;
    bool needs_group;
    int halves; /* twice the exponent */
} product_factor;

typedef struct {
    const notation *style;
    fmpq_t number;
    product_factor *factors;
    int count;
} product;

void product_init(product *p, const notation *style, const fmpq_t number);
void product_times(product *p, const char *base, bool needs_group, int exponent);

/* Times base^(halves / 2). */
void product_times_root(product *p, const char *base, bool needs_group, int halves);

/* Appends the product, times `times` if that is not NULL, to a sum that starts empty. Clears it. */
void sum_add_product(text *sum, product *p, const char *times);

#endif
