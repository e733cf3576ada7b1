#include "support/source.h"
#include "support/memory.h"
#include "support/progress.h"
#include "support/unicode.h"
#include <stdbool.h>
#include <stdlib.h>

static void add_plain(source *s, size_t index)
{
    uint32_t code = s->codes[index];
    char raised = superscript_of(code);
    if (!raised) {
        if (!text_add_spelling(&s->plain, code))
            text_add_char(&s->plain, FOREIGN_CHARACTER);
        return;
    }
    bool opens = index == 0 || !superscript_of(s->codes[index - 1]);
    text_printf(&s->plain, "%s%c%s", opens ? "^(" : "", raised,
                superscript_of(s->codes[index + 1]) ? "" : ")");
}

void source_init(source *s, const char *path, const char *bytes, size_t length, FILE *diagnostics)
{
    *s = (source){.path = path, .diagnostics = diagnostics};
    s->codes = decode_text(bytes, length > MAX_SOURCE_BYTES ? 0 : length, &s->code_count);
    size_t mapped = 0;
    bool in_comment = false;
    for (size_t i = 0; i <= s->code_count; i++) {
        in_comment = s->codes[i] == '#' || (in_comment && s->codes[i] != '\n');
        if (i == s->code_count)
            text_add_char(&s->plain, '\n');
        else if (!in_comment)
            add_plain(s, i);
        while (mapped < s->plain.length)
            *APPEND(s->origins, mapped) = (int)i;
    }
    if (length > MAX_SOURCE_BYTES)
        source_error(s, 0, "the file is larger than the limit of %d MB", MAX_SOURCE_BYTES >> 20);
}

void source_clear(source *s)
{
    free(s->codes);
    free(s->origins);
    text_clear(&s->plain);
}

static size_t code_index(const source *s, location where)
{
    return (size_t)s->origins[(size_t)where < s->plain.length ? (size_t)where : s->plain.length - 1];
}

uint32_t source_code_at(const source *s, location where) { return s->codes[code_index(s, where)]; }

int source_line(const source *s, location where)
{
    int line = 1;
    for (size_t i = code_index(s, where); i > 0; i--)
        line += s->codes[i - 1] == '\n';
    return line;
}

/* A long line is cut to a window around the caret. Control characters must not reach the terminal. */
static void add_excerpt(text *out, const source *s, size_t line_start, size_t caret)
{
    enum { WINDOW = 100 };
    size_t first = caret - line_start > WINDOW ? caret - WINDOW : line_start;
    for (size_t i = first; i < s->code_count && s->codes[i] != '\n' && i < caret + WINDOW; i++) {
        uint32_t code = s->codes[i];
        bool unsafe = (code < ' ' && code != '\t') || (code >= 0x7F && code < 0xA0) || code >> 11 == 0x1B;
        text_add_utf8(out, unsafe ? 0xFFFD : code);
    }
    text_add_char(out, '\n');
    for (size_t i = first; i < caret; i++)
        text_add_char(out, s->codes[i] == '\t' ? '\t' : ' ');
    text_add(out, "^\n");
}

void source_error(source *s, location where, const char *format, ...)
{
    if (++s->error_count > MAX_ERRORS || !s->diagnostics)
        return;
    size_t caret = code_index(s, where), line_start = caret;
    while (line_start > 0 && s->codes[line_start - 1] != '\n')
        line_start--;
    text out = {0};
    text_printf(&out, "%s:%d:%zu: error: ", s->path, source_line(s, where), caret - line_start + 1);
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(&out, format, arguments);
    va_end(arguments);
    text_add_char(&out, '\n');
    add_excerpt(&out, s, line_start, caret);
    if (s->error_count == MAX_ERRORS)
        text_add(&out, "fsnc: too many errors; no more are shown\n");
    progress_erase();
    fputs(text_string(&out), s->diagnostics);
    text_clear(&out);
}
