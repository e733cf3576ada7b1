#include "support/table_cells.h"
#include "support/memory.h"
#include "support/unicode.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char digits[] = "0123456789";

/* A code unit, or -1 at the end. The first bytes tell its width, by a byte-order mark or by their zeros. */
static long next_unit(line_reader *r)
{
    if (r->at == r->filled) {
        r->at = 0;
        r->filled = fread(r->block, 1, sizeof r->block, r->file);
        if (ferror(r->file))
            r->fault = strerror(errno);
    }
    const unsigned char *b = r->block + r->at;
    if (!r->width) {
        r->big_endian = r->filled >= 4 && (!b[0] || (b[0] == 0xFE && b[1] == 0xFF));
        bool is_wide = r->big_endian || (r->filled >= 4 && (!b[1] || (b[0] == 0xFF && b[1] == 0xFE)));
        r->width = !is_wide ? 1 : (r->big_endian ? !b[0] && !b[1] : !b[2] && !b[3]) ? 4 : 2;
    }
    if (r->at + r->width > r->filled) {
        if (r->at < r->filled)
            r->fault = "the file ends within a character";
        return -1;
    }
    unsigned long unit = 0;
    for (size_t i = 0; i < r->width; i++)
        unit = unit << 8 | b[r->big_endian ? i : r->width - 1 - i];
    r->at += r->width;
    return unit > 0x10FFFF ? 0xFFFD : (long)unit;
}

void make_plain(text *t)
{
    size_t count;
    uint32_t *codes = decode_text(text_string(t), t->length, &count);
    text_clear(t);
    for (size_t i = 0; i < count; i++)
        if (codes[i] < 0x80 || !text_add_spelling(t, codes[i]))
            text_add_utf8(t, codes[i]);
    free(codes);
}

bool next_line(line_reader *r)
{
    bool is_ascii = true;
    long unit = -1;
    r->line.length = 0;
    text_add(&r->line, " "); /* so that no line looks like a byte-order mark */
    r->number++;
    while (!r->fault && (unit = next_unit(r)) >= 0) {
        bool completes_end = unit == '\n' && r->after_return;
        r->after_return = unit == '\r';
        if (completes_end || unit == 0x1A) /* DOS ends a file so */
            continue;
        if (unit == '\n' || unit == '\r')
            break;
        is_ascii &= unit < 0x80;
        if (unit < ' ' && unit != '\t' && unit != '\f')
            r->fault = "this is not a text file; save the table as text or CSV";
        else if (r->line.length > MAX_TABLE_LINE)
            r->fault = "the line is longer than a megabyte";
        else if (r->width > 1)
            text_add_utf8(&r->line, (uint32_t)unit);
        else
            text_add_char(&r->line, (char)unit);
    }
    if (r->fault)
        return false;
    r->has_line_end = unit >= 0;
    if (!is_ascii)
        make_plain(&r->line);
    return r->has_line_end || r->line.length > 1;
}

const char *comment_body(const char *line)
{
    line += strspn(line, " \t");
    /* A spreadsheet writes its errors as #N/A or #DIV/0!, and those rows are not comments. */
    static const char *const errors[] = {"#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#NULL!"};
    for (size_t i = 0; i < sizeof errors / sizeof *errors; i++)
        if (strncmp(line, errors[i], strlen(errors[i])) == 0)
            return NULL;
    size_t marks = strncmp(line, "//", 2) == 0 ? 2 : strspn(line, "#%!");
    return marks ? line + marks : NULL;
}

static bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\f'; }

static bool ends_cell(const char *p, char separator)
{
    if (!*p || (is_blank(*p) && p[1] == '#'))
        return true;
    if (separator == BY_WIDE_BLANKS)
        return *p == '\t' || (*p == ' ' && is_blank(p[1]));
    return separator == BY_BLANKS ? is_blank(*p) : *p == separator;
}

/* Copies one cell, and returns where it ends. */
static const char *copy_cell(const char *p, char separator, char **out)
{
    const char *start = *out;
    if (*p == '"') {
        for (p++; *p && (*p != '"' || p[1] == '"'); p++) {
            p += *p == '"';
            *(*out)++ = *p;
        }
        p += *p == '"';
    }
    while (!ends_cell(p, separator))
        *(*out)++ = *p++;
    while (*out > start && is_blank((*out)[-1]))
        --*out;
    *(*out)++ = '\0';
    return p;
}

void cells_split(cell_list *cells, const char *line, char separator)
{
    size_t room = strlen(line) + 2;
    if (room > cells->room) {
        cells->room = room;
        cells->bytes = reallocate(cells->bytes, room, 2);
        cells->cell = reallocate(cells->cell, room, sizeof *cells->cell);
    }
    bool by_blanks = separator == BY_BLANKS || separator == BY_WIDE_BLANKS;
    char *out = cells->bytes;
    cells->count = cells->filled = 0;
    for (const char *p = line;; p++) {
        while (is_blank(*p) && (by_blanks || *p != separator))
            p++;
        if ((by_blanks && !*p) ||
            (p > line && is_blank(p[-1]) && (*p == '#' || *p == '!') && comment_body(p)))
            return;
        char *cell = out;
        p = copy_cell(p, separator, &out);
        cells->cell[cells->count++] = cell + strspn(cell, " ");
        if (*cell)
            cells->filled = cells->count;
        if (!*p || (!by_blanks && *p != separator))
            return;
    }
}

void cells_clear(cell_list *cells)
{
    free(cells->bytes);
    free(cells->cell);
    *cells = (cell_list){0};
}

bool cell_number(const char *cell, double *value)
{
    const char *start = cell + (*cell == '-' || *cell == '+'), *p = start + strspn(start, digits);
    if (!strcasecmp(start, "nan") || !strcasecmp(start, "inf") || !strcasecmp(start, "infinity")) {
        *value = strtod(cell, NULL);
        return true;
    }
    const char *mark = *p == '.' || *p == ',' ? p : NULL;
    if (mark)
        p += 1 + strspn(p + 1, digits);
    char plain[400];
    size_t length = (size_t)(p - cell);
    if (p - start == (mark != NULL) || strlen(cell) + 2 > sizeof plain)
        return false;
    memcpy(plain, cell, length);
    plain[length] = '\0';
    if (mark)
        plain[mark - cell] = '.';
    if (*p) {
        /* Fortran drops the letter of an exponent that has three digits. */
        bool has_letter = strchr("eEdDqQ", *p) != NULL;
        p += has_letter;
        size_t sign = *p == '-' || *p == '+', count = strspn(p + sign, digits);
        if (!count || p[sign + count] || !(has_letter || (mark && sign && count == 3)))
            return false;
        plain[length] = 'e';
        memcpy(plain + length + 1, p, sign + count + 1);
    }
    *value = strtod(plain, NULL);
    return true;
}
