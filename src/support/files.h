/* Reads a file, and writes several so that either all are replaced or none. */
#ifndef FSNC_SUPPORT_FILES_H
#define FSNC_SUPPORT_FILES_H
#include "support/text.h"
#include <stdbool.h>

typedef struct {
    char *path;
    text contents;
} output_file;

enum { MAX_OUTPUT_FILES = 8 };

/* Reads at most `limit` bytes. These two report their own failures. */
bool file_read(text *contents, const char *path, size_t limit);
bool files_write(const output_file *files, int count, const char *input_path);

/* The part after the last slash. */
const char *base_name(const char *path);

/* A new string: the path without its last extension. */
char *without_extension(const char *path);

#endif
