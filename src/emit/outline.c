#include "emit/outline.h"
#include "emit/embedded.h"
#include "support/memory.h"
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *start, *end;
} token;

static bool is_name(token t) { return isalpha((unsigned char)*t.start) || *t.start == '_'; }

static bool is(token t, const char *word)
{
    return *t.start == *word && (size_t)(t.end - t.start) == strlen(word) && starts_with(t.start, word);
}

static bool is_among(token t, const char *marks) { return *t.start && strchr(marks, *t.start); }

static bool opens_comment(const char *c) { return c[0] == '/' && c[1] == '*'; }

static const char *past_comment(const char *c) { return strstr(c + 2, "*/") + 2; }

/* The first token from `c` on. It is empty at the end of the text. */
static token token_at(const char *c)
{
    while (isspace((unsigned char)*c) || *c == '\\' || opens_comment(c))
        c = *c == '/' ? past_comment(c) : c + 1;
    const char *end = c;
    if (*c == '"' || *c == '\'') {
        for (end++; *end != *c; end++)
            end += *end == '\\';
        return (token){c, end + 1};
    }
    while (isalnum((unsigned char)*end) || *end == '_' || (*end == '.' && isdigit((unsigned char)*c)))
        end++;
    return (token){c, end > c || !*c ? end : c + 1 + starts_with(c, "->")};
}

/* The start of the next line, past continuations and comments. */
static const char *past_line(const char *c)
{
    while (*c && *c != '\n')
        c = opens_comment(c) ? past_comment(c) : *c == '"' ? token_at(c).end : c + 1 + (*c == '\\');
    return c + (*c == '\n');
}

bool name_set_has(const name_set *set, const char *name)
{
    for (int i = 0; i < set->count; i++)
        if (*set->names[i] == *name && strcmp(set->names[i], name) == 0)
            return true;
    return false;
}

static void add_name(name_set *set, token t, const char *suffix)
{
    char *name = formatted("%.*s%s", (int)(t.end - t.start), t.start, suffix);
    if (name_set_has(set, name))
        free(name);
    else
        *APPEND(set->names, set->count) = name;
}

static void find_uses(item *it)
{
    token before = token_at("");
    bool is_type = is(token_at(it->lines), "typedef") || is(token_at(it->lines), "struct");
    for (token t = token_at(it->lines); *t.start; before = t, t = token_at(t.end)) {
        if (!is_name(t) || is(before, ".") || is(before, "->"))
            continue;
        add_name(&it->used, t, "");
        bool follows_type = is_type || is(before, "*") || (is_name(before) && !is(before, "return"));
        if (follows_type && is_among(token_at(t.end), "=;,)["))
            add_name(&it->variables, t, "");
    }
}

static const char *read_directive(item *it, const char *line)
{
    token word = token_at(line + 1);
    it->kind = starts_with(word.start, "if")             ? ITEM_IF
               : starts_with(word.start, "el")           ? ITEM_ELSE
               : is(word, "endif")                       ? ITEM_ENDIF
               : is(word, "define") || is(word, "undef") ? ITEM_DEFINITION
                                                         : ITEM_DIRECTIVE;
    if (it->kind == ITEM_DEFINITION)
        add_name(&it->defined, token_at(word.end), "");
    return past_line(line);
}

/* KERNEL(name, T), SHORTCUT(name, T) and their K_ forms define name from name_inline. */
static const char *read_kernel(item *it, token macro)
{
    token name = token_at(token_at(macro.end).end);
    add_name(&it->defined, name, "");
    add_name(&it->used, name, "_inline");
    it->is_function = true;
    return past_line(strchr(name.end, ')'));
}

/* Whether a token outside all brackets is the name in a declarator, or a tag that is being defined. */
static bool is_declared(token t)
{
    token next = token_at(t.end);
    if (!is_name(t) || is(t, "struct") || is(t, "union") || is(t, "enum") || is(t, "__attribute__"))
        return false;
    if (is(next, "("))
        return !is(token_at(next.end), "*");
    return is_among(next, "[=;,{") || (is(next, "__attribute__") && !is(t, "static"));
}

static const char *read_declaration(item *it, token t)
{
    int depth = 0;
    bool is_enum = false, in_initialiser = false, has_body = false;
    for (token before = token_at(""); *t.start; before = t, t = token_at(t.end)) {
        token next = token_at(t.end);
        if (depth == 0) {
            is_enum |= is(t, "enum");
            in_initialiser = is(t, "=") || (in_initialiser && !is(t, ","));
            has_body |= is(t, "{") && is(before, ")") && !in_initialiser;
            if (!in_initialiser && is_declared(t)) {
                add_name(&it->defined, t, "");
                it->is_function |= is(next, "(");
            }
        } else if (depth == 1 && is_name(t) && !has_body) {
            bool is_pointer_to_function = is(before, "*") && is(next, ")") && is(token_at(next.end), "(");
            if (is_pointer_to_function || (is_enum && is_among(before, "{,")))
                add_name(&it->defined, t, "");
        }
        depth += is_among(t, "([{") - is_among(t, ")]}");
        if (depth == 0 && is(t, has_body ? "}" : ";"))
            break;
    }
    return past_line(t.end);
}

bool item_read(item *it, const char **code)
{
    const char *start = *code + strspn(*code, "\n"), *end = start;
    *it = (item){.follows_blank = start > *code};
    if (!*start)
        return false;
    while (starts_with(end, "/*"))
        end = past_line(end);
    token first = token_at(end);
    if (!*end || *end == '\n')
        it->kind = ITEM_REMARK;
    else if (is(first, "#"))
        end = read_directive(it, first.start);
    else if (is(first, "KERNEL") || is(first, "K_KERNEL") || is(first, "SHORTCUT") || is(first, "K_SHORTCUT"))
        end = read_kernel(it, first);
    else
        end = read_declaration(it, first);
    it->lines = formatted("%.*s", (int)(end - start), start);
    if (it->kind != ITEM_DIRECTIVE)
        find_uses(it);
    *code = end;
    return true;
}

void item_clear(item *it)
{
    name_set sets[] = {it->defined, it->used, it->variables};
    for (size_t s = 0; s < sizeof sets / sizeof *sets; s++) {
        for (int i = 0; i < sets[s].count; i++)
            free(sets[s].names[i]);
        free(sets[s].names);
    }
    free(it->lines);
}
