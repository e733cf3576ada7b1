#include "emit/excerpt.h"
#include "emit/embedded.h"
#include "emit/outline.h"
#include "emit/switches.h"
#include "support/memory.h"
#include <stdlib.h>
#include <string.h>

typedef struct {
    item source;
    int opener; /* the #if or #else that it is under, or that it continues; -1 if none */
    bool kept;
} part;

typedef struct {
    char *name, *opening_comment;
    int *included, included_count;
    int first_part, end_part;
    bool written;
} runtime_header;

typedef struct {
    const char *name;
    int part;
} definition;

struct excerpt {
    runtime_header *headers;
    part *parts;
    definition *definitions; /* sorted by name; the branches of an #if may define one twice */
    int header_count, part_count, definition_count;
    text system_includes;
    bool is_compact;
};

static int find_header(const excerpt *e, const char *name)
{
    for (int i = 0; i < e->header_count; i++)
        if (strcmp(e->headers[i].name, name) == 0)
            return i;
    return -1;
}

/* A new string: the path under src/runtime of what `includer` calls `quoted`. */
static char *included_path(const char *includer, const char *quoted)
{
    const char *slash = strrchr(includer, '/');
    int folder = slash ? (int)(slash + 1 - includer) : 0;
    if (starts_with(quoted, "runtime/")) {
        quoted += strlen("runtime/");
        folder = 0;
    }
    return formatted("%.*s%.*s", folder, includer, (int)strcspn(quoted, "\""), quoted);
}

static void add_parts(excerpt *e, const char *code)
{
    int opener = -1;
    for (item it; item_read(&it, &code);) {
        *APPEND(e->parts, e->part_count) = (part){it, opener, false};
        if (it.kind == ITEM_IF || it.kind == ITEM_ELSE)
            opener = e->part_count - 1;
        if (it.kind != ITEM_ENDIF)
            continue;
        while (e->parts[opener].source.kind == ITEM_ELSE)
            opener = e->parts[opener].opener;
        e->parts[e->part_count - 1].opener = opener;
        opener = e->parts[opener].opener;
    }
}

static int read_header(excerpt *e, const char *name, const char *const *switches)
{
    int index = find_header(e, name), depth = 0;
    if (index >= 0)
        return index;
    index = e->header_count;
    APPEND(e->headers, e->header_count)->name = copy_string(name);
    text whole = {0}, resolved = {0}, body = {0};
    emit_template(&whole, name, &(substitution){0});
    resolve_switches(&resolved, whole.bytes, switches);
    char *guard = strstr(resolved.bytes, "#ifndef FSNC_");
    e->headers[index].opening_comment = formatted("%.*s", (int)(guard - resolved.bytes), resolved.bytes);
    *strrchr(guard, '#') = '\0';
    for (const char *next = strchr(strstr(guard, "#define"), '\n') + 1; *next;) {
        char *line = formatted("%.*s\n", (int)strcspn(next, "\n"), next);
        next += strlen(line);
        depth += starts_with(line, "#if") - starts_with(line, "#endif");
        if (starts_with(line, "#include \"")) {
            char *path = included_path(name, strchr(line, '"') + 1);
            int included = read_header(e, path, switches);
            *APPEND(e->headers[index].included, e->headers[index].included_count) = included;
            free(path);
        } else if (depth || !starts_with(line, "#include <"))
            text_add(&body, line);
        else if (!strstr(text_string(&e->system_includes), line))
            text_add(&e->system_includes, line);
        free(line);
    }
    e->headers[index].first_part = e->part_count;
    add_parts(e, text_string(&body));
    e->headers[index].end_part = e->part_count;
    text_clear(&whole);
    text_clear(&resolved);
    text_clear(&body);
    return index;
}

static int compare_definitions(const void *a, const void *b)
{
    return strcmp(((const definition *)a)->name, ((const definition *)b)->name);
}

static void sort_definitions(excerpt *e)
{
    for (int i = 0; i < e->part_count; i++) {
        const name_set *defined = &e->parts[i].source.defined;
        for (int j = 0; j < defined->count; j++)
            *APPEND(e->definitions, e->definition_count) = (definition){defined->names[j], i};
    }
    if (e->definitions)
        qsort(e->definitions, e->definition_count, sizeof *e->definitions, compare_definitions);
}

/* The first whose name does not sort before this one. */
static int first_definition(const excerpt *e, const char *name)
{
    int low = 0;
    for (int high = e->definition_count; low < high;) {
        int middle = (low + high) / 2;
        if (strcmp(e->definitions[middle].name, name) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void keep(excerpt *e, int index);

static void keep_what_it_uses(excerpt *e, const item *user)
{
    for (int i = 0; i < user->used.count; i++) {
        const char *name = user->used.names[i];
        for (int j = first_definition(e, name);
             j < e->definition_count && strcmp(e->definitions[j].name, name) == 0; j++) {
            int index = e->definitions[j].part;
            if (!(e->parts[index].source.is_function && name_set_has(&user->variables, name)))
                keep(e, index);
        }
    }
}

static void keep(excerpt *e, int index)
{
    for (; index >= 0 && !e->parts[index].kept; index = e->parts[index].opener) {
        e->parts[index].kept = true;
        keep_what_it_uses(e, &e->parts[index].source);
    }
}

excerpt *excerpt_new(const char *const *roots, const char *const *switches, const char *code)
{
    excerpt *e = NEW(excerpt, 1);
    for (; *roots; roots++)
        read_header(e, *roots, switches);
    sort_definitions(e);
    for (item it; item_read(&it, &code); item_clear(&it))
        keep_what_it_uses(e, &it);
    for (int i = 0; i < e->part_count; i++)
        if (e->parts[i].source.kind == ITEM_DIRECTIVE)
            keep(e, i);
    /* A remark goes with the items below it, up to the next remark. */
    for (const runtime_header *h = e->headers; h < e->headers + e->header_count; h++) {
        bool any_below = false;
        for (int i = h->end_part - 1; i >= h->first_part; i--) {
            part *p = &e->parts[i];
            if (p->source.kind == ITEM_REMARK)
                p->kept = any_below && (p->opener < 0 || e->parts[p->opener].kept);
            if (p->source.kind == ITEM_ENDIF)
                p->kept = e->parts[p->opener].kept;
            any_below = p->source.kind != ITEM_REMARK && (any_below || p->kept);
        }
    }
    return e;
}

void excerpt_make_compact(excerpt *e) { e->is_compact = true; }

void excerpt_free(excerpt *e)
{
    for (int i = 0; i < e->part_count; i++)
        item_clear(&e->parts[i].source);
    for (int i = 0; i < e->header_count; i++) {
        free(e->headers[i].name);
        free(e->headers[i].opening_comment);
        free(e->headers[i].included);
    }
    free(e->parts);
    free(e->definitions);
    free(e->headers);
    text_clear(&e->system_includes);
    free(e);
}

static void emit_header(text *out, excerpt *e, runtime_header *h)
{
    if (h->written)
        return;
    h->written = true;
    for (int i = 0; i < h->included_count; i++)
        emit_header(out, e, &e->headers[h->included[i]]);
    bool started = false, follows_function = false, follows_line = false, blank = !e->is_compact;
    for (int i = h->first_part; i < h->end_part; i++) {
        const item *it = &e->parts[i].source;
        bool is_long = it->is_function && strstr(it->lines, "\n{\n"),
             is_line = strchr(it->lines, '\n') == strrchr(it->lines, '\n'),
             is_short = e->is_compact ? !is_long && !follows_function : is_line && follows_line;
        blank |= started && it->follows_blank && !is_short;
        if (!e->parts[i].kept)
            continue;
        if (!started && !e->is_compact)
            text_printf(out, "/* ---- %s ---- */\n", h->name);
        if (!started)
            text_add(out, h->opening_comment);
        text_printf(out, "%s%s", blank && it->kind != ITEM_ELSE && it->kind != ITEM_ENDIF ? "\n" : "",
                    it->lines);
        started = true;
        follows_function = is_long;
        follows_line = is_line;
        blank = false;
    }
    if (started)
        text_add(out, "\n");
}

void emit_excerpt(text *out, excerpt *e, const char *header)
{
    if (e->system_includes.length)
        text_printf(out, "%s\n", e->system_includes.bytes);
    e->system_includes.length = 0;
    for (int i = 0; i < e->header_count; i++)
        if (!header || i == find_header(e, header))
            emit_header(out, e, &e->headers[i]);
}
