#include "show/width.h"
#include <ctype.h>
#include <math.h>
#include <string.h>

typedef struct {
    const char *at, *end;
} cursor;

static double atom_width(cursor *c);

static double list_width(cursor *c)
{
    double width = 0;
    while (c->at < c->end && *c->at != '}')
        width += atom_width(c);
    c->at += c->at < c->end;
    return width;
}

static double command_width(cursor *c)
{
    static const struct {
        const char *name;
        double width;
    } known[] = {{"mathrm", 0}, {"mathcal", 0}, {"sqrt", 10}, {"log", 17}, {"arctan", 33}, {"exp", 19},
                 {"biggl", 4},  {"biggr", 4},   {"bigl", 1},  {"bigr", 1}, {"int", 14},    {"cdot", 8}};
    const char *name = c->at;
    while (c->at < c->end && isalpha((unsigned char)*c->at))
        c->at++;
    size_t length = (size_t)(c->at - name);
    if (!length)
        return *c->at++ == ',' ? 1.7 : 5;
    if (length == 4 && strncmp(name, "frac", length) == 0) {
        double top = atom_width(c);
        return fmax(top, atom_width(c)) + 4;
    }
    for (size_t i = 0; i < sizeof known / sizeof *known; i++)
        if (strlen(known[i].name) == length && strncmp(name, known[i].name, length) == 0)
            return known[i].width;
    return isupper((unsigned char)*name) ? 8.4 : 6.8; /* a Greek letter */
}

static double atom_width(cursor *c)
{
    unsigned char first = c->at < c->end ? (unsigned char)*c->at++ : ' ';
    switch (first) {
    case '{':
        return list_width(c);
    case '\\':
        return command_width(c);
    case '^':
    case '_':
        return 0.82 * atom_width(c) + 0.5;
    case '+':
    case '-':
        return 12.3;
    case ' ':
        return 0;
    case 'm':
    case 'w':
    case 'M':
    case 'W':
        return isupper(first) ? 10.9 : 8.8;
    default:
        return isupper(first) ? 9.2 : islower(first) ? 6 : isdigit(first) || first == '/' ? 5 : 3.9;
    }
}

double latex_width(const char *formula, size_t length)
{
    return list_width(&(cursor){formula, formula + length});
}
