#include "emit/library.h"
#include "emit/embedded.h"
#include "support/files.h"
#include "support/memory.h"
#include "support/spelling.h"
#include <stdlib.h>
#include <string.h>

/* A new string, or NULL if the file is no spec. */
static char *model_name(const embedded_file *file)
{
    const char *dot = strrchr(file->name, '.');
    return dot && strcmp(dot, ".fsn") == 0 ? without_extension(file->name) : NULL;
}

bool library_read(text *out, const char *name)
{
    bool found = false;
    for (const embedded_file *file = embedded_files; file->name && !found; file++) {
        char *own = model_name(file);
        found = own && (strcmp(name, own) == 0 || strcmp(name, file->name) == 0);
        for (const char *const *line = file->lines; found && *line; line++)
            text_printf(out, "%s\n", *line);
        free(own);
    }
    return found;
}

void library_list(text *out)
{
    for (const embedded_file *file = embedded_files; file->name; file++) {
        char *own = model_name(file);
        text comment = {0};
        for (const char *const *line = file->lines; own && *line && **line == '#'; line++)
            text_printf(&comment, "%s", *line + 1);
        const char *words = text_string(&comment), *stop = strstr(words, ". ");
        if (own)
            text_printf(out, "%-17s%.*s\n", own, stop ? (int)(stop - words) + 1 : (int)comment.length, words);
        text_clear(&comment);
        free(own);
    }
}

char *library_suggest(const char *name)
{
    char *wanted = formatted("%s%s", name, strchr(name, '.') ? "" : ".fsn");
    suggestion near;
    suggestion_init(&near, wanted);
    for (const embedded_file *file = embedded_files; file->name; file++)
        if (strstr(file->name, ".fsn"))
            suggestion_offer(&near, file->name);
    free(wanted);
    return near.best ? without_extension(near.best) : NULL;
}
