#include "emit/embedded.h"
#include <stdlib.h>
#include <string.h>

bool starts_with(const char *line, const char *prefix) { return strncmp(line, prefix, strlen(prefix)) == 0; }

static const embedded_file *find_file(const char *name)
{
    const embedded_file *file = embedded_files;
    while (strcmp(file->name, name) != 0)
        if (!(++file)->name)
            abort(); /* Makefile.am does not list it */
    return file;
}

void emit_template(text *out, const char *name, const substitution *values)
{
    for (const char *const *line = find_file(name)->lines; *line; line++) {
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
