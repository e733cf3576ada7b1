#include "support/failure.h"
#include "support/flint.h"
#include <signal.h>
#include <string.h>
#include <unistd.h>

static const char *current_file = "fsnc";
static void (*volatile pending_clean_up)(void);

void before_giving_up(void (*clean_up)(void)) { pending_clean_up = clean_up; }

static void say(const char *words)
{
    if (write(STDERR_FILENO, words, strlen(words)) < 0)
        return;
}

/* Safe in a signal handler. _exit also drops what FLINT has printed to standard output's buffer. */
void give_up(const char *reason)
{
    if (pending_clean_up)
        pending_clean_up();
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
