#include "cli/values.h"
#include "spec/limits.h"
#include "support/memory.h"
#include <ctype.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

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

/* Up to the first of `stops` that is outside all brackets. */
static size_t item_length(const char *string, const char *stops)
{
    size_t length = 0;
    for (int depth = 0; string[length] && (depth > 0 || !strchr(stops, string[length])); length++)
        depth += (strchr("([", string[length]) != NULL) - (strchr(")]", string[length]) != NULL);
    return length;
}

bool take_point(double *out, const char **at, const char *stops, value_names *names)
{
    const char *word = *at + strspn(*at, " "), *after = word + item_length(word, stops), *rest = word;
    double complex value = 0;
    *at = after;
    *out = INFINITY;
    if (strncmp(word, "end", 3) == 0 && word + 3 + strspn(word + 3, " ") >= after)
        return true;
    if (take_real(out, &rest) && rest >= after)
        return true;
    const bool valid = evaluate_expression(&value, word, (size_t)(after - word), names);
    *out = creal(value);
    return valid && cimag(value) == 0;
}

bool parse_point(double *out, const char *string, value_names *names)
{
    return take_point(out, &string, "", names);
}

bool is_table_assignment(const char *string)
{
    const char *sign = strchr(string, '='), *colon = sign ? strchr(sign, ':') : NULL;
    return colon && sign > string && strchr(colon + 1, ':');
}

char *table_path(const char *assignment)
{
    char *path = copy_string(strchr(assignment, '=') + 1);
    *strrchr(path, ':') = '\0';
    *strrchr(path, ':') = '\0';
    return path;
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

bool parse_complex_list(complex_list *list, const char *string, value_names *names)
{
    free(list->values);
    *list = (complex_list){0};
    for (;; string++) {
        double complex *value = APPEND(list->values, list->count);
        const size_t length = item_length(string, ",");
        const char *rest = string;
        const bool is_plain =
            take_term(value, &rest) && (!strchr("+-", *rest) || !*rest || take_term(value, &rest));
        if (!(is_plain && rest == string + length) && !evaluate_expression(value, string, length, names))
            return false;
        string += length;
        if (!*string)
            return true;
    }
}
