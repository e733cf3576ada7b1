#include "show/pages.h"
#include "show/breaks.h"
#include "show/width.h"
#include "support/memory.h"
#include "support/unicode.h"
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The terms of one kind of series stand together, and so do all the definitions. */
static bool starts_block(const report *r, const report_section *s, int i)
{
    if (i == 0 || s == &r->definitions || s == &r->equations)
        return i == 0;
    const report_item *item = &s->items[i];
    return item->is_result != item[-1].is_result ||
           (!item->is_result && item->key.bytes[0] != item[-1].key.bytes[0]);
}

static void add_text_section(text *out, const report *r, const report_section *s)
{
    add_broken_words(out, text_string(&s->notes), "  ");
    for (int i = 0; i < s->item_count; i++) {
        const report_item *item = &s->items[i];
        text_printf(out, "%s  %s = ", starts_block(r, s, i) && (i || s->notes.length) ? "\n" : "",
                    item->key.bytes);
        add_broken_text(out, item->value.bytes, item->key.length + strlen("   = "));
        text_add(out, "\n");
    }
}

void write_text(text *out, const report *r, const char *heading)
{
    add_broken_words(out, heading, "");
    if (r->definitions.item_count) {
        text_add(out, "\nNames\n");
        add_text_section(out, r, &r->definitions);
    }
    if (r->equations.item_count) {
        text_add(out, "\nEquations\n");
        add_text_section(out, r, &r->equations);
    }
    for (int i = 0; i < r->section_count; i++) {
        text_printf(out, "\nMode %d\n", r->sections[i].mode);
        add_text_section(out, r, &r->sections[i]);
    }
}

/* The words are the compiler's own, with the spec's identifiers. */
static void add_latex_words(text *out, const char *words)
{
    for (; *words; words++)
        text_printf(out, "%s%c%s", *words == '_' || *words == '^' ? "\\" : "", *words,
                    *words == '^' ? "{}" : "");
    text_add(out, "\n");
}

/* Notes have their Greek letters, subscripts and powers set as mathematics. */
static void add_latex_notes(text *out, const char *words)
{
    while (*words) {
        size_t length = 0;
        while (isalnum((unsigned char)words[length]) || words[length] == '_')
            length++;
        if (*words == '^') {
            length = strcspn(words, " .,\n");
            text_printf(out, "${}^{%.*s}$", (int)length - 1, words + 1);
        } else if (length && (memchr(words, '_', length) || is_greek_name(words, length))) {
            char *name = formatted("%.*s", (int)length, words);
            text_add(out, "$");
            notation_of(FORMAT_LATEX)->add_name(out, name);
            text_add(out, "$");
            free(name);
        } else {
            length += !length;
            text_add_bytes(out, words, length);
        }
        words += length;
    }
}

static void add_latex_key(text *out, const report_item *item)
{
    const notation *style = notation_of(FORMAT_LATEX);
    const char *key = item->key.bytes, *underscore = strchr(key, '_'), *bracket = strchr(key, '[');
    if (item->is_result) {
        style->add_name(out, key);
    } else if (!underscore) {
        text_printf(out, strcmp(key, "exponent") == 0 ? "\\mathcal{E}" : "\\mathrm{%s}", key);
    } else if (!bracket) {
        text_printf(out, "%s\\omega_{%s}", key[0] == 'i' ? "\\int" : "", underscore + 1);
    } else {
        size_t length = strcspn(bracket + 1, ",]");
        char *row = formatted("%.*s", (int)length, bracket + 1);
        text_printf(out, "%c_{%.*s}[", key[0], (int)(bracket - underscore - 1), underscore + 1);
        (row[0] > '9' ? style->add_name : text_add)(out, row);
        text_add(out, bracket + 1 + length);
        free(row);
    }
}

/* One `align` for the items from first up to end. */
static void add_latex_block(text *out, const report *r, const report_section *s, int first, int end)
{
    text *keys = NEW(text, end - first);
    double widest = 0;
    for (int i = first; i < end; i++) {
        text *key = &keys[i - first];
        if (s == &r->definitions || s == &r->equations)
            text_add(key, s->items[i].key.bytes);
        else
            add_latex_key(key, &s->items[i]);
        widest = fmax(widest, latex_width(key->bytes, key->length));
    }
    text_add(out, "\\begin{align*}\n");
    for (int i = first; i < end; i++) {
        text_printf(out, "%s &= ", keys[i - first].bytes);
        add_broken_latex(out, s->items[i].value.bytes, widest);
        text_add(out, i + 1 < end ? " \\\\\n" : "\n");
        text_clear(&keys[i - first]);
    }
    text_add(out, "\\end{align*}\n");
    free(keys);
}

static void add_latex_section(text *out, const report *r, const report_section *s)
{
    enum { LONGEST_BLOCK = 20000 }; /* in bytes; TeX holds a whole block in its memory */
    add_latex_notes(out, text_string(&s->notes));
    for (int first = 0, end = 0; first < s->item_count; first = end) {
        size_t length = 0;
        do
            length += s->items[end++].value.length;
        while (end < s->item_count && !starts_block(r, s, end) && length < LONGEST_BLOCK);
        add_latex_block(out, r, s, first, end);
    }
}

void write_latex(text *out, const report *r, const char *heading)
{
    text_printf(out,
                "\\documentclass[fleqn]{article}\n\\usepackage{amsmath}\n\\allowdisplaybreaks\n"
                "\\setlength{\\textwidth}{%dpt}\n\\setlength{\\oddsidemargin}{0pt}\n"
                "\\setlength{\\textheight}{650pt}\n\\setlength{\\topmargin}{-36pt}\n"
                "\\setlength{\\mathindent}{0pt}\n\\begin{document}\n\\raggedright\n",
                PAGE_WIDTH);
    add_latex_words(out, heading);
    if (r->definitions.item_count) {
        text_add(out, "\\section*{Names}\n");
        add_latex_section(out, r, &r->definitions);
    }
    if (r->equations.item_count) {
        text_add(out, "\\section*{Equations}\n");
        add_latex_section(out, r, &r->equations);
    }
    for (int i = 0; i < r->section_count; i++) {
        text_printf(out, "\\section*{Mode %d}\n", r->sections[i].mode);
        add_latex_section(out, r, &r->sections[i]);
    }
    text_add(out, "\\end{document}\n");
}

void write_latex_equations(text *out, const report *r)
{
    const report_section *sections[] = {&r->equations, &r->definitions};
    text_add(out, "\\begin{aligned}\n");
    for (int s = 0; s < 2; s++)
        for (const report_item *item = sections[s]->items;
             item < sections[s]->items + sections[s]->item_count; item++) {
            text_printf(out, "%s%s &= ", s || item > sections[s]->items ? " \\\\\n" : "", item->key.bytes);
            add_broken_latex(out, item->value.bytes, latex_width(item->key.bytes, item->key.length));
        }
    text_add(out, "\n\\end{aligned}");
}
