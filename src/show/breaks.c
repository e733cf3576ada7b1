#include "show/breaks.h"
#include "show/width.h"
#include "support/memory.h"
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

enum { COLUMNS = 100, DEEPEST_INDENT = 4 };

/* What lies between two places where a line may break. It starts with its operator. */
typedef struct {
    const char *start;
    size_t length;
    double width;
    int depth;
    bool is_factor;
} piece;

typedef struct {
    piece *pieces;
    int count;
} piece_list;

static bool starts(const char *at, const char *prefix) { return strncmp(at, prefix, strlen(prefix)) == 0; }

static piece_list split(const char *formula, bool is_latex)
{
    piece_list list = {0};
    piece *last = APPEND(list.pieces, list.count);
    last->start = formula;
    int depth = 0, braces = 0;
    for (const char *at = formula; *at; at++) {
        bool is_term = starts(at, " + ") || starts(at, " - ");
        /* A fraction of two numbers, as in an exponent, stays whole. */
        bool is_factor =
            is_latex ? starts(at, " \\, ") : *at == '*' || (*at == '/' && !strchr("123456789", at[1]));
        if ((is_term || is_factor) && !braces) {
            last = APPEND(list.pieces, list.count);
            *last = (piece){.start = at, .depth = depth, .is_factor = is_factor};
        }
        last->length++;
        depth += (*at == '(') - (*at == ')');
        braces += (*at == '{') - (*at == '}');
    }
    for (piece *p = list.pieces; p <= last; p++)
        p->width = is_latex ? latex_width(p->start, p->length) : (double)p->length;
    return list;
}

static int rank(const piece *p) { return 2 * p->depth + p->is_factor; }

/* Whether the whole term or factor that starts at this piece fits. */
static bool operand_fits(const piece_list *list, const piece *first, double room)
{
    const piece *p = first, *end = list->pieces + list->count;
    do
        room -= p++->width;
    while (room >= 0 && p < end && rank(p) > rank(first));
    return room >= 0;
}

/* A term that does not fit starts a line. A factor does so only if that helps. */
static bool starts_line(const piece_list *list, const piece *p, double room, double fresh_room)
{
    if (p == list->pieces || fresh_room <= room || operand_fits(list, p, room))
        return false;
    if (!p->is_factor || p->width > room)
        return true;
    return (*p->start == '/' || room < fresh_room / 2) && operand_fits(list, p, fresh_room);
}

static int indent_level(const piece *p)
{
    int level = p->depth + p->is_factor;
    return level < DEEPEST_INDENT ? level : DEEPEST_INDENT;
}

void add_broken_text(text *out, const char *formula, size_t column)
{
    piece_list list = split(formula, false);
    double room = COLUMNS - (double)column;
    for (const piece *p = list.pieces; p < list.pieces + list.count; p++) {
        int indent = 5 + 2 * indent_level(p) + p->is_factor;
        if (starts_line(&list, p, room, COLUMNS - indent)) {
            text_printf(out, "\n%*s", indent, "");
            room = COLUMNS - indent;
        }
        text_add_bytes(out, p->start, p->length);
        room -= p->width;
    }
    free(list.pieces);
}

void add_broken_latex(text *out, const char *formula, double left_width)
{
    enum { EQUALS = 14, QUAD = 10, TIMES = 13 };
    piece_list list = split(formula, true);
    double room = PAGE_WIDTH - left_width - EQUALS;
    size_t source_line = out->length;
    for (const piece *p = list.pieces; p < list.pieces + list.count; p++) {
        int quads = 1 + indent_level(p);
        double fresh_room = PAGE_WIDTH - left_width - QUAD * quads - TIMES * p->is_factor;
        if (starts_line(&list, p, room, fresh_room)) {
            text_add(out, " \\\\\n  &");
            source_line = out->length;
            while (quads--)
                text_add(out, "\\quad");
            text_add(out, p->is_factor ? "\\times" : "");
            room = fresh_room;
        } else if (out->length - source_line + p->length > COLUMNS && p != list.pieces) {
            text_add(out, "\n   ");
            source_line = out->length;
        }
        text_add_bytes(out, p->start, p->length);
        room -= p->width;
    }
    free(list.pieces);
}

/* The length of the first line of these words. */
static size_t first_line(const char *words, size_t room)
{
    size_t length = strcspn(words, "\n"), space = 0, stop = 0;
    if (length <= room)
        return length;
    for (size_t i = 1; i <= room; i++) {
        space = words[i] == ' ' ? i : space;
        stop = words[i] == ' ' && words[i - 1] == '.' ? i : stop;
    }
    return stop ? stop : space ? space : strcspn(words, " \n");
}

void add_broken_words(text *out, const char *lines, const char *indent)
{
    while (*lines) {
        size_t length = first_line(lines, COLUMNS - strlen(indent));
        text_printf(out, "%s%.*s\n", indent, (int)length, lines);
        lines += length + (lines[length] != '\0');
    }
}
