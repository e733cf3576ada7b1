#include "support/memory.h"
#include "support/files.h"
#include "support/flint.h"
#include <signal.h>
#include <stdint.h>
#include <string.h>
#include <unistd.h>

static const char *current_file = "fsnc";

static void say(const char *words)
{
    if (write(STDERR_FILENO, words, strlen(words)) < 0)
        return;
}

/* Safe in a signal handler. _exit also drops what FLINT has printed to standard output's buffer. */
__attribute__((noreturn)) static void give_up(const char *reason)
{
    files_discard(); /* NOLINT(bugprone-signal-handler): it only unlinks */
    say(current_file);
    say(":1:1: error: ");
    say(reason);
    say("; try a lower order, a simpler spec, or --route recursion\n");
    _exit(1);
}

__attribute__((noreturn)) static void library_abort(void)
{
    give_up("the algebra library gave up, most likely for lack of memory");
}

static void abort_handler(int signal_number)
{
    (void)signal_number;
    library_abort();
}

void catch_library_failures(const char *file)
{
    current_file = file;
    flint_set_abort(library_abort);
    signal(SIGABRT, abort_handler);
}

void *allocate_zeros(size_t count, size_t size)
{
    void *block = calloc(count ? count : 1, size);
    if (!block)
        give_up("out of memory");
    return block;
}

void *reallocate(void *block, size_t count, size_t size)
{
    block = count < SIZE_MAX / size ? realloc(block, (count ? count : 1) * size) : NULL;
    if (!block)
        give_up("out of memory");
    return block;
}

char *copy_string(const char *string)
{
    return memcpy(NEW(char, strlen(string) + 1), string, strlen(string));
}

void *grow_array(void *array, size_t count, size_t size)
{
    if ((count & (count - 1)) == 0)
        array = reallocate(array, count ? 2 * count : 1, size);
    memset((char *)array + count * size, 0, size);
    return array;
}
