/* Lays a report out for people: as text, or as a LaTeX document. */
#ifndef FSNC_SHOW_PAGES_H
#define FSNC_SHOW_PAGES_H
#include "show/report.h"

void write_text(text *out, const report *r, const char *heading);
void write_latex(text *out, const report *r, const char *heading);

/* Its equations and definitions alone, as one `aligned` formula. */
void write_latex_equations(text *out, const report *r);

#endif
