#include "support/files.h"
#include "support/memory.h"
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static char *volatile temporaries[MAX_OUTPUT_FILES];

static bool complain(const char *action, const char *path, const char *reason)
{
    fprintf(stderr, "fsnc: error: cannot %s %s: %s\n", action, path, reason);
    return false;
}

bool file_read(text *contents, const char *path, size_t limit)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        return complain("read", path, strerror(errno));
    char block[8192];
    for (size_t count; contents->length < limit && (count = fread(block, 1, sizeof block, file)) > 0;)
        text_add_bytes(contents, block, count);
    bool done = !ferror(file) || complain("read", path, strerror(errno));
    fclose(file);
    return done;
}

const char *base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

char *without_extension(const char *path)
{
    char *copy = copy_string(path), *dot = strrchr(base_name(copy), '.');
    if (dot && dot != base_name(copy))
        *dot = '\0';
    return copy;
}

/* Safe in a signal handler. */
static void discard_temporaries(void)
{
    for (int i = 0; i < MAX_OUTPUT_FILES; i++)
        if (temporaries[i])
            unlink(temporaries[i]);
}

/* A new string: where the path really leads, so that a link is written through and not replaced. */
static char *resolved(const char *path)
{
    char *whole = realpath(path, NULL);
    if (whole)
        return whole;
    char *folder = formatted("%.*s.", (int)(base_name(path) - path), path), *real = realpath(folder, NULL);
    whole = real ? formatted("%s/%s", real, base_name(path)) : copy_string(path);
    free(real);
    free(folder);
    return whole;
}

static bool may_replace(const char *path, char *const *targets, int index, const char *input_path)
{
    struct stat old, input;
    for (int i = 0; i < index; i++)
        if (strcmp(targets[i], targets[index]) == 0)
            return complain("write", path, "two outputs have this name");
    if (stat(targets[index], &old) != 0)
        return true;
    if (stat(input_path, &input) == 0 && input.st_dev == old.st_dev && input.st_ino == old.st_ino)
        return complain("write", path, "it is the spec itself; choose another name");
    return S_ISREG(old.st_mode) || complain("write", path, "it is not a regular file");
}

static bool write_temporary(const output_file *file, const char *target, int index)
{
    char *name = formatted("%.*s.fsnc-XXXXXX", (int)(base_name(target) - target), target);
    int descriptor = mkstemp(name);
    if (descriptor < 0) {
        complain("write", file->path, strerror(errno));
        free(name);
        return false;
    }
    temporaries[index] = name;
    mode_t mask = umask(0);
    umask(mask);
    struct stat old;
    /* Some file systems have no modes; the contents are what matters. */
    (void)fchmod(descriptor, stat(target, &old) == 0 ? old.st_mode & 0777 : 0666 & ~mask);
    int failure = 0;
    for (size_t done = 0; done < file->contents.length && !failure;) {
        ssize_t count = write(descriptor, file->contents.bytes + done, file->contents.length - done);
        failure = count < 0 ? errno : 0;
        done += count < 0 ? 0 : (size_t)count;
    }
    if (close(descriptor) != 0 && !failure)
        failure = errno;
    return !failure || complain("write", file->path, strerror(failure));
}

bool files_write(const output_file *files, int count, const char *input_path)
{
    /* An interrupt waits until every file is in place, or none is. */
    sigset_t interrupts, before;
    sigfillset(&interrupts);
    sigprocmask(SIG_BLOCK, &interrupts, &before);
    signal(SIGXFSZ, SIG_IGN);
    before_giving_up(discard_temporaries);

    char *targets[MAX_OUTPUT_FILES] = {0};
    bool done = true;
    for (int i = 0; i < count && done; i++) {
        targets[i] = resolved(files[i].path);
        done =
            may_replace(files[i].path, targets, i, input_path) && write_temporary(&files[i], targets[i], i);
    }
    for (int i = 0; i < count && done; i++)
        done = rename(temporaries[i], targets[i]) == 0 || complain("write", files[i].path, strerror(errno));
    if (!done)
        discard_temporaries();
    for (int i = 0; i < count; i++) {
        char *name = temporaries[i];
        temporaries[i] = NULL;
        free(name);
        free(targets[i]);
    }
    sigprocmask(SIG_SETMASK, &before, NULL);
    return done;
}
