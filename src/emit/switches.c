#include "emit/switches.h"
#include "emit/embedded.h"
#include <stdlib.h>
#include <string.h>

static bool is_on(const char *name, size_t length, const char *const *switches)
{
    for (; *switches; switches++)
        if (strlen(*switches) == length && strncmp(*switches, name, length) == 0)
            return true;
    return false;
}

static bool holds(const char *condition, const char *const *switches)
{
    bool negated = *condition == '!';
    const char *name = condition + negated, *rest = name + strcspn(name, " \n");
    if (!starts_with(name, "WITH_"))
        abort(); /* a switch is mixed with a test that only the C compiler can make */
    if (is_on(name, (size_t)(rest - name), switches) != negated)
        return !starts_with(rest, " && ") || holds(rest + 4, switches);
    for (; *rest && *rest != '\n'; rest++)
        if (starts_with(rest, " || "))
            return holds(rest + 4, switches);
    return false;
}

static const char *pass_line(text *out, const char *line)
{
    size_t length = strcspn(line, "\n");
    length += line[length] == '\n';
    if (out)
        text_add_bytes(out, line, length);
    return line + length;
}

/* Passes on lines, to `out` unless it is NULL, up to the #else, #elif or #endif that ends this branch. */
static const char *pass_branch(text *out, const char *line, const char *const *switches)
{
    while (*line && !starts_with(line, "#el") && !starts_with(line, "#endif")) {
        if (starts_with(line, "#if WITH_") || starts_with(line, "#if !WITH_")) {
            bool taken = holds(line + strlen("#if "), switches);
            line = pass_branch(taken ? out : NULL, pass_line(NULL, line), switches);
            if (starts_with(line, "#else"))
                line = pass_branch(taken ? NULL : out, pass_line(NULL, line), switches);
            if (!starts_with(line, "#endif"))
                abort(); /* a switch has no #elif */
            line = pass_line(NULL, line);
            continue;
        }
        if (starts_with(line, "#if"))
            do
                line = pass_branch(out, pass_line(out, line), switches);
            while (starts_with(line, "#el"));
        line = pass_line(out, line);
    }
    return line;
}

void resolve_switches(text *out, const char *code, const char *const *switches)
{
    pass_branch(out, code, switches);
}
