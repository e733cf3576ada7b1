/* Derives all that the compiler needs of a model, and chooses its route. */
#ifndef FSNC_SERIES_DERIVATION_H
#define FSNC_SERIES_DERIVATION_H
#include "series/findings.h"

typedef enum { ROUTE_AUTO, ROUTE_EXACT, ROUTE_RECURSION } route;

/* Code needs a deeper series than is shown, and needs closed integrals only without an origin. */
typedef enum { FOR_CODE, FOR_CODE_AND_DISPLAY, FOR_DISPLAY } purpose;

/* Reports any fault, and then returns false. Call derivation_clear whatever the result. */
bool derive(derivation *d, const spec_model *m, route wanted, purpose use);
void derivation_clear(derivation *d);

/* Whether `show` does without the runtime. */
static inline bool is_shown_unopened(const derivation *d)
{
    return d->without_series || d->is_divided || !d->model->is_rational;
}

/* Expands every family of a spectrum, within these terms and this work. Returns why it could not, or NULL. */
const char *derive_closed_forms(derivation *d, long most_terms, double work, bool for_display);

#endif
