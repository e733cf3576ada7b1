#include "cli/values.h"
#include "spec/limits.h"
#include "support/memory.h"
#include "support/text.h"
#include <ctype.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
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

bool parse_real(double *out, const char *string) { return take_real(out, &string) && !*string; }

bool take_point(double *out, const char **at)
{
    const char *word = *at + strspn(*at, " ");
    if (strncmp(word, "end", 3) != 0)
        return take_real(out, at);
    *out = INFINITY;
    *at = word + 3 + strspn(word + 3, " ");
    return true;
}

bool parse_point(double *out, const char *string) { return take_point(out, &string) && !*string; }

void print_coordinate(double x)
{
    text digits = {0};
    if (isinf(x))
        text_add(&digits, "inf");
    else
        text_add_double(&digits, x);
    printf("%-8s", text_string(&digits));
    text_clear(&digits);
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
