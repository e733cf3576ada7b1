/* Tables of results on standard output: as text, with comments, or as CSV with one row of headings. */
#ifndef FSNC_CLI_ROWS_H
#define FSNC_CLI_ROWS_H
#include "cli/commands.h"

/* Cells, with spaces between them; a line break ends the row. */
PRINTF_LIKE(2) void print_cells(const job *j, const char *format, ...);

/* A point or a wavenumber, in digits that read back as the same double. */
void print_coordinate(const job *j, double x);

/* These open a row of headings or of numbers, with the wavenumber first if there is a list. */
void begin_headings(const job *j);
void begin_row(const job *j, double k);
bool has_k_column(const job *j);

/* Ends a row with a remark, which may be empty. In CSV it is the last cell. */
void end_with_remark(const job *j, const char *remark);

/* Lines that start with #. CSV leaves out a title, and sends a finding to standard error. */
PRINTF_LIKE(2) void print_title(const job *j, const char *format, ...);
FILE *findings_stream(const job *j);

/* A new string, such as ", k = 5". It is empty for a model without k, and if k has a column. */
char *wavenumber_clause(const job *j);

/* Likewise ", from tau = 1e-3/k". */
char *start_clause(const job *j);

#endif
