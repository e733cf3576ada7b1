/* The first row of numbers fixes the separator and the count of columns. Text may stand above it; below it,
   every line that is not blank or a comment must be such a row. */
#include "support/table_file.h"
#include "runtime/background/fit_thresholds.h"
#include "support/memory.h"
#include "support/table_headings.h"
#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LINES_KEPT = 4, MOST_LINES = 4 * FIT_MOST_ROWS };

typedef struct {
    char *text;
    size_t number;
} kept_line;

typedef struct {
    const char *path;
    FILE *diagnostics;
    line_reader lines;
    cell_list cells, names;
    kept_line above[LINES_KEPT]; /* the nearest first */
    char separator;
    int count, filled, used[2];
    size_t first_line, last_line, rows;
    size_t point_line, comma_line; /* the first with each decimal mark */
    bool comma_is_decimal;
    size_t last_width; /* of the last column, while all rows agree */
    bool first_cell_empty;
} table_reader;

PRINTF_LIKE(3) static bool refuse(const table_reader *r, size_t line, const char *format, ...)
{
    va_list arguments;
    text message = {0};
    va_start(arguments, format);
    text_vprintf(&message, format, arguments);
    va_end(arguments);
    fprintf(r->diagnostics, "%s:%zu: error: %s\n", r->path, line, text_string(&message));
    text_clear(&message);
    return false;
}

static bool is_number(const char *cell)
{
    double value;
    return cell_number(cell, &value);
}

static bool is_integer(const char *cell) { return *cell && !cell[strspn(cell, "0123456789")]; }

/* The next line that is not blank. A row of bare separators is blank. */
static const char *next_filled_line(table_reader *r)
{
    while (next_line(&r->lines)) {
        const char *line = text_string(&r->lines.line), *body = comment_body(line);
        if (r->lines.number > MOST_LINES)
            r->lines.fault = "the file has too many lines for a table";
        else if ((body ? body : line)[strspn(body ? body : line, " \t\f,;\"")])
            return line;
    }
    return NULL;
}

/* Whether this separator makes the line a row of numbers. */
static bool splits_into_row(table_reader *r, const char *line, char separator)
{
    cells_split(&r->cells, line, separator);
    int numbers = 0;
    for (int i = 0; i < r->cells.filled; i++) {
        const char *cell = r->cells.cell[i];
        /* Blanks between numbers: the commas are decimal, or the tabs only align. One before three digits may
           group thousands, and must not split a cell. */
        const char *blank = strchr(cell, ' ');
        bool is_grouped = separator == '\t' && blank && strspn(blank + 1, "0123456789") == 3;
        numbers += is_number(cell) || (is_grouped && isdigit((unsigned char)blank[-1]));
        if (separator != ';' && !is_grouped && strpbrk(cell, " \t;") &&
            !cell[strspn(cell, "0123456789+-.,;eEdD \t")])
            return false;
        /* Two tabs in a row enclose an empty cell only if it has a heading. */
        if (separator == '\t' && !*cell &&
            !(r->above[0].text && headings_read(&r->names, r->above[0].text, '\t', r->cells.filled) &&
              *r->names.cell[i]))
            return false;
    }
    return numbers >= 2 &&
           (2 * numbers > r->cells.filled || separator != BY_BLANKS || is_number(r->cells.cell[0]));
}

static bool find_first_row(table_reader *r)
{
    for (const char *line; (line = next_filled_line(r));) {
        for (const char *separator = ";\t, "; *separator && !comment_body(line); separator++)
            if (splits_into_row(r, line, *separator)) {
                r->separator = *separator;
                r->count = r->cells.count;
                r->filled = r->cells.filled;
                r->first_line = r->lines.number;
                r->first_cell_empty = !*r->cells.cell[0];
                return true;
            }
        free(r->above[LINES_KEPT - 1].text);
        memmove(r->above + 1, r->above, (LINES_KEPT - 1) * sizeof *r->above);
        r->above[0] = (kept_line){copy_string(line), r->lines.number};
    }
    if (r->lines.fault)
        return refuse(r, r->lines.number, "%s", r->lines.fault);
    return refuse(r, r->above[0].text ? r->above[0].number : 1,
                  "the file has no row of two or more numbers, separated by blanks, commas or semicolons");
}

/* The line of the headings, which are left in `names`, or zero. */
static size_t find_headings(table_reader *r)
{
    for (int units_will_do = 0; units_will_do < 2; units_will_do++)
        for (int i = 0; i < LINES_KEPT && r->above[i].text; i++)
            if ((headings_read(&r->names, r->above[i].text, r->separator, r->filled) ||
                 headings_read(&r->names, r->above[i].text, r->separator, r->count)) &&
                (units_will_do || !headings_are_units(&r->names)))
                return r->above[i].number;
    return 0;
}

static bool find_column(table_reader *r, const char *request, size_t heading_line, int *column)
{
    if (is_integer(request)) {
        long number = strtol(request, NULL, 10);
        if (number < 1 || number > r->count)
            return refuse(r, r->first_line, "there is no column %s; they are numbered from 1 to %d", request,
                          r->filled);
        *column = (int)number - 1;
        return true;
    }
    if (!heading_line)
        return refuse(r, r->first_line,
                      "no line above this row names its %d columns, so give the number of '%s', from 1",
                      r->filled, request);
    text name = {0}, complaint = {0};
    text_add(&name, request);
    make_plain(&name);
    *column = headings_find(&r->names, text_string(&name), &complaint);
    if (*column < 0)
        refuse(r, heading_line, "%s", text_string(&complaint));
    text_clear(&name);
    text_clear(&complaint);
    return *column >= 0;
}

/* A damaged first row must not pass for a title, nor decimal commas for separators. */
static bool check_line_above(table_reader *r, bool has_headings)
{
    const kept_line *above = r->above;
    while (above < r->above + LINES_KEPT && above->text && comment_body(above->text))
        above++;
    if (above == r->above + LINES_KEPT || !above->text)
        return true;
    cell_list *cells = &r->names;
    cells_split(cells, above->text, r->separator);
    if (r->separator == ',' && !has_headings && cells->filled > 1 && cells->filled < r->filled &&
        !strchr(text_string(&r->lines.line), '.'))
        return refuse(r, r->first_line, "this row has %d columns under %d headings; are its commas decimal?",
                      r->filled, cells->filled);
    if (cells->filled == 1 && is_integer(cells->cell[0]) && strtod(cells->cell[0], NULL) >= FIT_FEWEST_ROWS)
        return true; /* a count of rows */
    for (int axis = 0; axis < 2 && cells->filled <= r->count; axis++) {
        const char *cell = r->used[axis] < cells->filled ? cells->cell[r->used[axis]] : "";
        if (is_number(cell) && !(strcmp(cell, "1") == 0 && headings_are_units(cells)))
            return refuse(r, above->number,
                          "this is neither a heading nor a whole row of numbers; if it is a "
                          "title, begin it with #");
    }
    return true;
}

/* Without headings, two tabs in a row are read as alignment. They may enclose an empty cell instead. */
static bool check_tabs(table_reader *r)
{
    cell_list *by_tabs = &r->names;
    cells_split(by_tabs, text_string(&r->lines.line), '\t');
    bool are_numbers = r->separator == BY_BLANKS, differ = false;
    for (int axis = 0; axis < 2 && are_numbers; axis++) {
        are_numbers = r->used[axis] < by_tabs->count && is_number(by_tabs->cell[r->used[axis]]);
        for (int i = 0; i < r->used[axis] && are_numbers; i++)
            differ |= !*by_tabs->cell[i];
    }
    return !are_numbers || !differ ||
           refuse(r, r->first_line,
                  "the tabs here may align the columns or enclose an empty one; give the columns headings");
}

/* One file has one decimal mark: with both, one of them groups thousands. */
static bool check_mark(table_reader *r, const char *cell)
{
    const char *comma = strchr(cell, ','), *digits = cell + strspn(cell, "+-");
    if (comma && !r->comma_line)
        r->comma_line = r->lines.number;
    if (strchr(cell, '.') && !r->point_line)
        r->point_line = r->lines.number;
    r->comma_is_decimal |=
        comma && (r->separator == ';' || *digits == '0' || comma - digits > 3 || strlen(comma) != 4);
    return !r->comma_line || !r->point_line ||
           refuse(
               r, r->lines.number,
               "numbers have a comma on line %zu and a point on line %zu; use one decimal mark, and none for "
               "thousands",
               r->comma_line, r->point_line);
}

static bool read_cell(table_reader *r, int column, double *value)
{
    const char *cell = column < r->cells.count ? r->cells.cell[column] : "";
    size_t line = r->lines.number;
    if (!*cell)
        return refuse(r, line, "column %d is empty", column + 1);
    if (!cell_number(cell, value))
        return refuse(r, line, "column %d holds '%.40s', which is not a number", column + 1, cell);
    if (!isfinite(*value))
        return refuse(r, line, "column %d holds '%.40s', which is not a finite number", column + 1, cell);
    if (column == r->filled - 1) {
        size_t width = strlen(cell + strspn(cell, "+-"));
        if (!r->lines.has_line_end && width < r->last_width && r->rows >= FIT_FEWEST_ROWS &&
            r->last_width > 6)
            return refuse(r, line, "the file seems cut short within '%.40s'; if it is whole, end the line",
                          cell);
        r->last_width = r->rows == 0 || width == r->last_width ? width : 0;
    }
    return check_mark(r, cell);
}

static bool split_row(table_reader *r, const char *line)
{
    cell_list *cells = &r->cells;
    cells_split(cells, line, r->separator);
    if (r->separator == '\t' && cells->filled != r->filled && r->count == r->filled &&
        cells->count != r->count)
        cells_split(cells, line, BY_BLANKS);
    /* pandas heads unnamed columns with `,0,1`. */
    if (r->first_cell_empty && r->rows == 1 && cells->count && *cells->cell[0])
        return refuse(r, r->first_line,
                      "column 1 is empty in this row alone; if it is a heading, begin it with #");
    if (cells->count == r->count || cells->filled == r->filled)
        return true;
    if (!strpbrk(line, "0123456789") || (cells->count && isalpha((unsigned char)*cells->cell[0])))
        return refuse(r, r->lines.number,
                      "text among the rows of numbers; if it is a comment, begin it with #");
    return refuse(r, r->lines.number, "this row has %d column%s, but the one on line %zu has %d",
                  cells->filled, cells->filled == 1 ? "" : "s", r->first_line, r->filled);
}

static bool add_point(table_reader *r, table_columns *table, double x, double y)
{
    size_t n = table->count, line = r->lines.number;
    if (++r->rows > FIT_MOST_ROWS)
        return refuse(r, line, "a table may have at most %d rows; thin it out", FIT_MOST_ROWS);
    if (n && x == table->x[n - 1])
        return fabs(y - table->y[n - 1]) <= FIT_SAME_VALUE * fabs(y) ||
               refuse(r, line, "the point %.15g has the value %.15g here, but %.15g on line %zu", x, y,
                      table->y[n - 1], r->last_line);
    if (n > 1 && (x > table->x[n - 1]) != (table->x[1] > table->x[0]))
        return refuse(
            r, line, "rows out of order: column %d %s as far as %.15g on line %zu, but is %.15g here",
            r->used[0] + 1, x > table->x[n - 1] ? "falls" : "rises", table->x[n - 1], r->last_line, x);
    table->x = grow_array(table->x, n, sizeof x);
    table->y = grow_array(table->y, n, sizeof y);
    table->x[n] = x;
    table->y[n] = y;
    table->count++;
    r->last_line = line;
    return true;
}

static bool read_rows(table_reader *r, table_columns *table)
{
    const bool may_be_shape =
        r->filled == 2 && is_integer(r->cells.cell[0]) && strcmp(r->cells.cell[1], "2") == 0;
    const double counted = may_be_shape ? strtod(r->cells.cell[0], NULL) : 0;
    for (const char *line = text_string(&r->lines.line); line; line = next_filled_line(r)) {
        double x = 0, y = 0;
        if (!comment_body(line) && !(split_row(r, line) && read_cell(r, r->used[0], &x) &&
                                     read_cell(r, r->used[1], &y) && add_point(r, table, x, y)))
            return false;
    }
    if (r->lines.fault)
        return refuse(r, r->lines.number, "%s", r->lines.fault);
    if (counted >= FIT_FEWEST_ROWS && counted == (double)r->rows - 1 && r->point_line)
        return refuse(
            r, r->first_line,
            "this seems to count the rows and columns; if so begin it with #, and if not write 2.0");
    if (r->comma_line && !r->comma_is_decimal)
        return refuse(r, r->comma_line,
                      "a comma here could be decimal or mark thousands; use decimal points");
    return table->count >= FIT_FEWEST_ROWS ||
           refuse(r, r->last_line, "the table has %zu distinct point%s, and needs at least %d", table->count,
                  table->count == 1 ? "" : "s", FIT_FEWEST_ROWS);
}

static bool choose_columns(table_reader *r, const char *x, const char *y)
{
    size_t heading_line = find_headings(r);
    if (!find_column(r, x, heading_line, &r->used[0]) || !find_column(r, y, heading_line, &r->used[1]))
        return false;
    if (r->used[0] == r->used[1])
        return refuse(r, r->first_line, "'%s' and '%s' are the same column", x, y);
    return (heading_line || check_tabs(r)) && check_line_above(r, heading_line > 0);
}

bool table_stream_read(table_columns *table, FILE *file, const char *path, const char *x, const char *y,
                       FILE *diagnostics)
{
    table_reader r = {.path = path, .diagnostics = diagnostics, .lines = {.file = file}};
    *table = (table_columns){0};
    bool done = find_first_row(&r) && choose_columns(&r, x, y) && read_rows(&r, table);
    for (int i = 0; i < LINES_KEPT; i++)
        free(r.above[i].text);
    text_clear(&r.lines.line);
    cells_clear(&r.cells);
    cells_clear(&r.names);
    if (!done)
        table_columns_clear(table);
    return done;
}

/* Ends the string at its last colon, and returns what followed, if anything did. */
static const char *cut_last_part(char *request)
{
    char *colon = strrchr(request, ':');
    if (!colon || !colon[1])
        return NULL;
    *colon = '\0';
    return colon + 1;
}

bool table_file_read(table_columns *table, const char *request, FILE *diagnostics)
{
    *table = (table_columns){0};
    char *path = copy_string(request);
    const char *y = cut_last_part(path), *x = cut_last_part(path);
    FILE *file = x && y ? fopen(path, "rb") : NULL;
    if (!x || !y)
        fprintf(diagnostics, "fsnc: error: '%s' is not FILE:X:Y, with two columns by number or by heading\n",
                request);
    else if (!file)
        fprintf(diagnostics, "fsnc: error: cannot read %s: %s\n", path, strerror(errno));
    bool done = file && table_stream_read(table, file, path, x, y, diagnostics);
    if (file)
        fclose(file);
    free(path);
    return done;
}

void table_columns_clear(table_columns *table)
{
    free(table->x);
    free(table->y);
    *table = (table_columns){0};
}
