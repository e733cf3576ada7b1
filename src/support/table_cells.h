/* The text of a table: its lines in any encoding, their cells, and the numbers in those. */
#ifndef FSNC_SUPPORT_TABLE_CELLS_H
#define FSNC_SUPPORT_TABLE_CELLS_H
#include "support/text.h"
#include <stdbool.h>
#include <stdio.h>

enum { MAX_TABLE_LINE = 1 << 20 };

/* Set `file`, and the rest to zero. */
typedef struct {
    FILE *file;
    unsigned char block[8192];
    size_t at, filled, width;
    bool big_endian, after_return;
    text line;
    size_t number;
    bool has_line_end;
    const char *fault; /* why the lines ended early */
} line_reader;

bool next_line(line_reader *r);

/* Respells a Unicode minus, space or Greek letter in ASCII. */
void make_plain(text *t);

/* What follows the marks of a comment, or NULL if the line is not one. */
const char *comment_body(const char *line);

/* Without their quotes and the spaces around them. One that is all zeros is empty. */
typedef struct {
    char *bytes, **cell;
    size_t room;
    int count, filled; /* all, and up to the last that is not empty */
} cell_list;

/* Beside a separator proper: any blanks, or at least two. */
enum { BY_BLANKS = ' ', BY_WIDE_BLANKS = 1 };

void cells_split(cell_list *cells, const char *line, char separator);
void cells_clear(cell_list *cells);

/* Whether a cell is a number as C, Fortran or a spreadsheet writes it, NaN and infinity included. */
bool cell_number(const char *cell, double *value);

#endif
