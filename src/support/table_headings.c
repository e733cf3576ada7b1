#include "support/table_headings.h"
#include "support/memory.h"
#include "support/spelling.h"
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_LISTED = 40 };

/* CLASS's `1:z  2:proper time [Gyr]`, rewritten with tabs. A long name may touch the next number. */
static bool split_numbered(cell_list *names, const char *line)
{
    line += strspn(line, " \t");
    if (strncmp(line, "1:", 2) != 0)
        return false;
    text tabbed = {0};
    line += 2;
    for (int number = 2; line; number++) {
        char label[16];
        int length = snprintf(label, sizeof label, "%d:", number);
        const char *next = strstr(line, label);
        for (; *line && line != next; line++)
            text_add_char(&tabbed, *line == '\t' ? ' ' : *line);
        text_add_char(&tabbed, '\t');
        line = next ? next + length : NULL;
    }
    cells_split(names, text_string(&tabbed), '\t');
    text_clear(&tabbed);
    return true;
}

/* Words, with a unit in brackets kept beside the one before it. */
static void split_words(cell_list *names, const char *line)
{
    text tabbed = {0};
    int depth = 0;
    for (const char *p = line + strspn(line, " \t"); *p; p++) {
        depth += (*p == '[' || *p == '(') - (*p == ']' || *p == ')');
        bool joins = depth > 0 || p[1] == '[' || (p[1] == '(' && p[2] != '.');
        text_add_char(&tabbed, *p == ' ' && !joins ? '\t' : *p);
    }
    cells_split(names, text_string(&tabbed), BY_WIDE_BLANKS);
    text_clear(&tabbed);
}

static bool split_names(cell_list *names, const char *line, char separator, int columns)
{
    if (split_numbered(names, line))
        return names->filled == columns;
    const char separators[] = {separator == BY_BLANKS ? BY_WIDE_BLANKS : separator, ',', ';', BY_WIDE_BLANKS};
    for (size_t i = 0; i < sizeof separators; i++) {
        cells_split(names, line, separators[i]);
        if (names->filled == columns || (i == 0 && names->filled > 1 && names->count == columns))
            return true;
        if (i == 0 && separator != BY_BLANKS && names->filled > 1)
            return false;
    }
    split_words(names, line);
    if (names->filled == columns)
        return true;
    /* Quoted names, or bare units. A unit beside its name must not count as a column. */
    cells_split(names, line, BY_BLANKS);
    for (int i = 1; i < names->filled; i++)
        if (strchr("[(", names->cell[i][0]) && !headings_are_units(names))
            return false;
    return names->filled == columns;
}

/* A title such as "H versus z" may have a word for each column. */
static bool is_phrase(const cell_list *names)
{
    static const char *const joining[] = {"versus", "vs",  "vs.",  "against", "of",
                                          "and",    "for", "from", "with",    "the"};
    bool found = false;
    for (int i = 1; i + 1 < names->filled; i++)
        for (size_t j = 0; j < sizeof joining / sizeof *joining; j++)
            found |= strcmp(names->cell[i], joining[j]) == 0;
    return found;
}

bool headings_read(cell_list *names, const char *line, char separator, int columns)
{
    if (comment_body(line))
        line = comment_body(line);
    const char *first = line + strspn(line, " \t");
    size_t length = strcspn(first, " \t");
    if (length > 2 && first[length - 1] == ':') /* as in "columns: z H" */
        line = first + length;
    bool found = split_names(names, line, separator, columns) && !is_phrase(names);
    names->count = found ? columns : 0;
    return found;
}

static bool is_unit(const char *cell)
{
    static const char known[] = " s sec yr Myr Gyr m cm km pc kpc Mpc Gpc eV keV MeV GeV K Hz kg g h c Mpl "
                                "none unitless dimensionless ";
    if (*cell == '[' || (*cell == '(' && cell[strlen(cell) - 1] == ')'))
        return true;
    while (*cell) {
        int length = 0;
        while (isalpha((unsigned char)cell[length]))
            length++;
        char word[20];
        snprintf(word, sizeof word, " %.*s ", length < 16 ? length : 16, cell);
        if (length && !strstr(known, word))
            return false;
        cell += length ? length : 1;
    }
    return true;
}

bool headings_are_units(const cell_list *names)
{
    for (int i = 0; i < names->count; i++)
        if (!is_unit(names->cell[i]))
            return false;
    return true;
}

/* Whether nothing but blanks stands outside brackets: `H(z)/(1+z)` is not H. */
static bool is_in_brackets(const char *p)
{
    int depth = 0;
    for (; *p && (depth > 0 || strchr("[( ", *p)); p++)
        depth += (*p == '[' || *p == '(') - (*p == ']' || *p == ')');
    return !*p;
}

/* A new string: `H` for `H [1/Mpc]` or `H(z)`, and `rho_g` for `(.)rho_g`. */
static char *bare_name(const char *heading)
{
    heading += strncmp(heading, "(.)", 3) == 0 ? 3 : 0;
    size_t length = strlen(heading);
    if (length && is_in_brackets(heading + 1 + strcspn(heading + 1, "[(")))
        length = 1 + strcspn(heading + 1, "[(");
    while (length && heading[length - 1] == ' ')
        length--;
    return formatted("%.*s", (int)length, heading);
}

static void list_headings(const cell_list *names, char *const *bare, const char *name, text *complaint)
{
    suggestion nearest;
    suggestion_init(&nearest, name);
    for (int i = 0; i < names->count; i++) {
        suggestion_offer(&nearest, bare[i]);
        suggestion_offer(&nearest, names->cell[i]);
    }
    text_printf(complaint, "no column is headed '%s'", name);
    if (nearest.best)
        text_printf(complaint, "; did you mean '%s'?", nearest.best);
    text_add(complaint, nearest.best ? " The headings are" : "; the headings are");
    for (int i = 0; i < names->count && i < MOST_LISTED; i++)
        text_printf(complaint, "%s %d '%.60s'", i ? "," : "", i + 1, names->cell[i]);
    text_add(complaint, names->count > MOST_LISTED ? ", ..." : "");
}

int headings_find(const cell_list *names, const char *name, text *complaint)
{
    char **bare = NEW(char *, names->count);
    for (int i = 0; i < names->count; i++)
        bare[i] = bare_name(names->cell[i]);
    int found = -1, other = -1;
    for (int is_bare = 0; is_bare < 2 && found < 0; is_bare++)
        for (int i = 0; i < names->count && other < 0; i++)
            if (strcmp(is_bare ? bare[i] : names->cell[i], name) == 0)
                *(found < 0 ? &found : &other) = i;
    if (found < 0)
        list_headings(names, bare, name, complaint);
    if (other >= 0)
        text_printf(complaint, "'%s' could be column %d, '%.60s', or column %d, '%.60s'; give its number",
                    name, found + 1, names->cell[found], other + 1, names->cell[other]);
    for (int i = 0; i < names->count; i++)
        free(bare[i]);
    free(bare);
    return other < 0 ? found : -1;
}
