/* The user's names as C identifiers. */
#ifndef FSNC_GRAPH_IDENTIFIERS_H
#define FSNC_GRAPH_IDENTIFIERS_H
#include "support/text.h"

/* Appends a name that is safe for a local variable in C and C++. A keyword, a name that could be a macro,
   and one of `taken` (words between spaces) get an underscore, as does any name that could then be
   mistaken for such a one. Names of the form t_1 are left for temporaries. */
void add_local_name(text *out, const char *name, const char *taken);

#endif
