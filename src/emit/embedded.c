#include "emit/embedded.h"
#include "support/memory.h"
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

static bool starts_with(const char *line, const char *prefix)
{
    return strncmp(line, prefix, strlen(prefix)) == 0;
}

static const embedded_file *find_file(const char *name, size_t length)
{
    const embedded_file *file = embedded_files;
    while (strlen(file->name) != length || strncmp(file->name, name, length) != 0)
        if (!(++file)->name)
            abort(); /* Makefile.am does not list it */
    return file;
}

static void emit_header(text *body, text *includes, const embedded_file *file, bool *done)
{
    static const char local[] = "#include \"";
    if (done[file - embedded_files])
        return;
    done[file - embedded_files] = true;
    const char *const *line = file->lines;
    for (; *line; line++)
        if (starts_with(*line, local)) {
            const char *name = strrchr(*line, '/') ? strrchr(*line, '/') + 1 : *line + strlen(local);
            emit_header(body, includes, find_file(name, strlen(name) - 1), done);
        }
    const char *const *guard_end = line - 1;
    text_printf(body, "/* ---- %s ---- */\n\n", file->name);
    for (line = file->lines; line < guard_end; line++) {
        if (starts_with(*line, "#ifndef FSNC_") && starts_with(line[1], "#define FSNC_"))
            line++;
        else if (starts_with(*line, "#include <") && !strstr(text_string(includes), *line))
            text_printf(includes, "%s\n", *line);
        else if (!starts_with(*line, "#include"))
            text_printf(body, "%s\n", *line);
    }
}

void emit_runtime(text *out, const char *const *roots)
{
    size_t count = 0;
    while (embedded_files[count].name)
        count++;
    bool *done = NEW(bool, count);
    text body = {0};
    text includes = {0};
    for (; *roots; roots++)
        emit_header(&body, &includes, find_file(*roots, strlen(*roots)), done);
    text_printf(out, "%s\n%s", text_string(&includes), text_string(&body));
    text_clear(&includes);
    text_clear(&body);
    free(done);
}

void emit_template(text *out, const char *name, const substitution *values)
{
    for (const char *const *line = find_file(name, strlen(name))->lines; *line; line++) {
        for (const char *c = *line; *c; c++) {
            const substitution *s = values;
            while (*c == '@' && s->key && !(starts_with(c + 1, s->key) && c[1 + strlen(s->key)] == '@'))
                s++;
            if (*c != '@' || !s->key) {
                text_add_char(out, *c);
                continue;
            }
            text_add(out, s->value);
            c += strlen(s->key) + 1;
        }
        text_add_char(out, '\n');
    }
}
