#include "cli/values.h"
#include "spec/limits.h"
#include "support/memory.h"
#include <ctype.h>
#include <math.h>
#include <string.h>

enum { MOST_POINTS = 10000000 };

bool is_identifier(const char *string)
{
    const char *c = string;
    while (isalnum((unsigned char)*c) || *c == '_')
        c++;
    return !*c && c > string && c - string <= LIMIT_NAME_LENGTH && !isdigit((unsigned char)*string);
}

bool parse_whole(int *out, const char *string)
{
    char *end;
    long value = strtol(string, &end, 10);
    *out = value < INT32_MAX ? (int)value : INT32_MAX;
    return end > string && !*end && value >= 0;
}

/* Moves *at past a finite number and any spaces after it. */
static bool take_real(double *out, const char **at)
{
    char *end;
    *out = strtod(*at, &end);
    bool found = end > *at && isfinite(*out);
    *at = end + strspn(end, " ");
    return found;
}

bool parse_real(double *out, const char *string) { return take_real(out, &string) && !*string; }

double *spaced_points(double lo, double hi, int count, bool logarithmic)
{
    double *points = NEW(double, count);
    for (int i = 1; i < count; i++) {
        double share = (double)i / (count - 1);
        points[i] = i == count - 1 ? hi
                    : logarithmic  ? lo * pow(hi / lo, share)
                                   : lo + (hi - lo) * i / (count - 1);
    }
    points[0] = lo;
    return points;
}

bool parse_points(double **points, int *count, const char *string)
{
    free(*points);
    *points = NULL;
    *count = 0;
    if (strchr(string, ':')) {
        double lo, hi;
        if (!take_real(&lo, &string) || *string++ != ':' || !take_real(&hi, &string) || *string++ != ':' ||
            !parse_whole(count, string) || *count < 1 || *count > MOST_POINTS)
            return false;
        *points = spaced_points(lo, hi, *count, false);
        return true;
    }
    while (take_real(APPEND(*points, *count), &string)) {
        if (*string != ',')
            return !*string;
        string++;
    }
    return false;
}

/* A real or an imaginary term, such as 2, -3i or +j. */
static bool take_term(double complex *sum, const char **at)
{
    const char *unit = *at + (**at == '+' || **at == '-');
    double size = **at == '-' ? -1 : 1;
    if (*unit == 'i' || *unit == 'j')
        *at = unit;
    else if (!take_real(&size, at))
        return false;
    bool is_imaginary = **at == 'i' || **at == 'j';
    *at += is_imaginary;
    *sum += is_imaginary ? size * I : size;
    return true;
}

bool parse_complex_list(complex_list *list, const char *string)
{
    free(list->values);
    *list = (complex_list){0};
    for (;; string++) {
        double complex *value = APPEND(list->values, list->count);
        if (!take_term(value, &string) || ((*string == '+' || *string == '-') && !take_term(value, &string)))
            return false;
        if (*string != ',')
            return !*string;
    }
}
