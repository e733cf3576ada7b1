/* The runtime's description of a model, with the arrays and the programs that it points to. */
#ifndef FSNC_LOWER_LOWERED_H
#define FSNC_LOWER_LOWERED_H
#include "lower/program.h"
#include "series/derivation.h"

typedef struct {
    const derivation *source;
    description spec;
    double *defaults;
    int *top_state;

    entry *entries;
    denominator *denominators;
    graph expressions;
    listing equations, outputs, background, start, kinetic;
    const model_entry **origins; /* by entry; NULL for the equation of the unknown that carries the source */
    int entry_count;
    bool *is_cleared; /* by equation: it was multiplied by its denominators */

    int *monomials;
    term *terms;
    polynomial_source *polynomials;
    factor *factors;
    family *families;
    closed_form *forms;
    int term_count, factor_count, form_count;
    int *known_factor; /* by polynomial: its index in the ring, or -1 */
    int *shared;       /* by known factor: its polynomial */
    bool out_of_range;
    bool needs_recursion; /* closed forms are missing, or may give out */
} lowered;

#endif
