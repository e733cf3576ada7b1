/* Finds the names of a table's columns among the lines above its numbers. */
#ifndef FSNC_SUPPORT_TABLE_HEADINGS_H
#define FSNC_SUPPORT_TABLE_HEADINGS_H
#include "support/table_cells.h"

/* Whether the line holds one name for each column. */
bool headings_read(cell_list *names, const char *line, char separator, int columns);

/* Whether they are units, or a rule, and so stand under the real headings. */
bool headings_are_units(const cell_list *names);

/* The column of that name, from 0. Otherwise -1, and `complaint` says why. */
int headings_find(const cell_list *names, const char *name, text *complaint);

#endif
