/* Refuses a domain that holds a pole or a singular A, and notes a turning point or a crossing of eigenvalues.
 */
#ifndef FSNC_SERIES_FAULTS_H
#define FSNC_SERIES_FAULTS_H
#include "algebra/roots.h"
#include "series/findings.h"

/* These report what they find, with the parameters at their defaults, and then return false. */
bool check_denominators(const derivation *d);
bool check_domain(derivation *d);

/* Reports one fault, ROOT_POLE or ROOT_SINGULAR, with a domain that avoids `all`. */
void report_fault(const spec_model *m, int kind, location where, const domain_point *point,
                  const point_list *all);

void text_add_point(text *t, const domain_point *point);

#endif
