#include "cli/lists.h"
#include "cli/values.h"
#include "support/files.h"
#include "support/memory.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_POINTS = 10000000, MOST_FILE_BYTES = 32 * MOST_POINTS };

double *spaced_points(double lo, double hi, int count, bool logarithmic)
{
    double *points = NEW(double, count);
    double first = logarithmic ? log10(fabs(lo)) : lo, last = logarithmic ? log10(fabs(hi)) : hi;
    for (int i = 1; i < count - 1; i++) {
        /* In this order, whole steps are exact, and so powers of ten come out as such. */
        double even = first + (last - first) * i / (count - 1);
        points[i] = logarithmic ? copysign(pow(10, even), lo) : even;
    }
    points[count - 1] = hi;
    points[0] = lo;
    return points;
}

bool spans_decades(double lo, double hi)
{
    enum { WIDE_RATIO = 200 };
    return (lo > 0 && hi > WIDE_RATIO * lo) || (hi < 0 && lo < WIDE_RATIO * hi);
}

static bool parse_range(number_list *list, const char *string, value_names *names)
{
    for (int side = 0; side < 2; side++)
        if (!take_point(APPEND(list->values, list->count), &string, ":", names) || *string++ != ':')
            return false;
    char *rest;
    long count = strtol(string, &rest, 10);
    list->range_count = (int)count;
    list->logarithmic = strcmp(rest, ":log") == 0;
    return (!*rest || list->logarithmic) && count >= 1 && count <= MOST_POINTS;
}

/* Appends the numbers of one line of a file. Returns what is wrong with it, or NULL. */
static const char *take_line(number_list *list, const char *line)
{
    static const char separators[] = " \t\r,";
    for (line += strspn(line, separators); *line && *line != '\n' && *line != '#';
         line += strspn(line, separators)) {
        value_names none = {.model = NULL};
        if (!take_point(APPEND(list->values, list->count), &line, " \t\r,\n#", &none) || none.has_names)
            return "this is not a finite number";
    }
    return NULL;
}

/* A table is refused: to read its other columns as more points would be a silent mistake. */
static bool read_list(number_list *list, const char *path)
{
    text bytes = {0};
    bool done = file_read(&bytes, path, MOST_FILE_BYTES);
    const char *line = text_string(&bytes);
    if (done && (bytes.length >= MOST_FILE_BYTES || strlen(line) < bytes.length)) {
        fprintf(stderr, "%s: error: the file is too large, or is not plain text\n", path);
        done = false;
    }
    for (int number = 1, rows = 0; done && *line; number++) {
        int before = list->count;
        const char *fault = take_line(list, line);
        rows += list->count > before;
        if (!fault && rows > 1 && list->count > rows)
            fault = "a list is one column or one row, and this is a table";
        if (fault)
            fprintf(stderr, "%s:%d: error: %s\n", path, number, fault);
        done = !fault;
        line += strcspn(line, "\n");
        line += *line == '\n';
    }
    if (done && !list->count)
        fprintf(stderr, "%s: error: the file holds no number\n", path);
    text_clear(&bytes);
    return done && list->count;
}

bool parse_list(number_list *list, const char *string, value_names *names)
{
    free(list->values);
    *list = (number_list){0};
    if (*string == '@')
        return read_list(list, string + 1);
    if (strchr(string, ':'))
        return parse_range(list, string, names);
    while (take_point(APPEND(list->values, list->count), &string, ",", names)) {
        list->is_single = list->count == 1;
        if (!*string++)
            return true;
    }
    return false;
}

const char *settle_list(number_list *list, double end)
{
    double *given = list->values;
    for (int i = 0; i < list->count; i++)
        given[i] = isinf(given[i]) ? end : given[i];
    if (!list->range_count)
        return NULL;
    if (isinf(given[0]) || isinf(given[1]))
        return "a range cannot reach 'end', since the domain has no upper end";
    if (list->logarithmic && !(fmin(given[0], given[1]) > 0 || fmax(given[0], given[1]) < 0))
        return "the ends of a logarithmic range must have one sign, and neither may be 0";
    list->values = spaced_points(given[0], given[1], list->range_count, list->logarithmic);
    list->count = list->range_count;
    list->range_count = 0;
    free(given);
    return NULL;
}
