/* Turns a derivation into the runtime's description: flat arrays, each exact constant rounded once. */
#ifndef FSNC_LOWER_LOWER_H
#define FSNC_LOWER_LOWER_H
#include "series/derivation.h"

typedef struct {
    const derivation *source;
    description spec; /* points into the arrays below */
    double *defaults;
    int *monomials;
    term *terms;
    polynomial_source *polynomials;
    factor *factors;
    entry *entries;
    family *families;
    closed_form *forms;
    int term_count, factor_count, form_count;
    int *known_factor; /* by polynomial: its index in the ring, or -1 */
    int *shared;       /* by known factor: its polynomial */
    bool out_of_range;
} lowered;

/* Reports constants that doubles cannot hold, and then returns false. Call lowered_clear in any case. */
bool lower(lowered *out, const derivation *d);
void lowered_clear(lowered *out);

#endif
