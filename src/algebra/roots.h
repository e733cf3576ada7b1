/* Polynomials with the parameters at their defaults, and their roots in the domain. */
#ifndef FSNC_ALGEBRA_ROOTS_H
#define FSNC_ALGEBRA_ROOTS_H
#include "algebra/frac.h"

/* poly is free of y. */
void poly_at_defaults(fmpq_poly_t out, const fmpq_mpoly_t poly, const spec_model *m);
bool poly_vanishes_at_defaults(const fmpq_mpoly_t poly, const spec_model *m);

/* A point of the domain; if it is irrational, `value` is a close approximation. */
typedef struct {
    fmpq_t value;
    bool is_exact;
} domain_point;

typedef struct {
    domain_point *points;
    int count;
} point_list;

void point_list_add(point_list *list, const fmpq_t value, bool is_exact);
void point_list_clear(point_list *list);

/* Appends the roots of poly, and returns how many there were. A polynomial too large to search has none
   here; the generated code still finds them. */
int find_domain_roots(point_list *list, const fmpq_mpoly_t poly, const spec_model *m);

bool has_domain_root(const fmpq_mpoly_t poly, const spec_model *m);

#endif
