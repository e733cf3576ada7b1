/* Reads two columns of numbers from a text file, as programs and spreadsheets write them. */
#ifndef FSNC_SUPPORT_TABLE_FILE_H
#define FSNC_SUPPORT_TABLE_FILE_H
#include <stdbool.h>
#include <stdio.h>

/* In the file's order: x rises or falls strictly, and every number is finite. */
typedef struct {
    size_t count;
    double *x, *y;
} table_columns;

/* The request is FILE:X:Y, with columns by number from 1 or by heading. These two report their own failures,
   and then leave the table empty. */
bool table_file_read(table_columns *table, const char *request, FILE *diagnostics);
bool table_stream_read(table_columns *table, FILE *file, const char *path, const char *x, const char *y,
                       FILE *diagnostics);

void table_columns_clear(table_columns *table);

#endif
