/* The part of a report that restates the spec: its equations, and the names that the formulas have used. */
#ifndef FSNC_SHOW_STATEMENTS_H
#define FSNC_SHOW_STATEMENTS_H
#include "show/report.h"

/* The equations and the outputs, as the compiler has read them. */
void state_system(report *r, const derivation *d, expression_writer *w);

/* The background's equations, then the definitions of all that has been used. */
void state_background(report *r, expression_writer *w);

/* Both, as one LaTeX formula; nothing if they are too long to print. */
void add_equations_in_latex(text *out, const derivation *d);

#endif
