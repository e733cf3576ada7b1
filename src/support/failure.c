#include "support/failure.h"
#include "support/flint.h"
#include <fcntl.h>
#include <setjmp.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *current_file = "fsnc";
static jmp_buf *escape; /* from the attempt in progress */
static _Thread_local sigjmp_buf *guard;
static const char *volatile guarded_reason;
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
    if (guard) {
        guarded_reason = reason;
        siglongjmp(*guard, 1);
    }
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

/* GMP aborts when memory runs out. An abort in another thread of the host takes its course. */
static void catch_own_abort(int signal_number)
{
    if (guard)
        abort_handler(signal_number);
}

const char *run_guarded(void (*task)(void *), void *argument)
{
    const struct sigaction ours = {.sa_handler = catch_own_abort};
    struct sigaction hosts;
    sigjmp_buf here;
    guarded_reason = NULL;
    guard = &here;
    sigaction(SIGABRT, &ours, &hosts);
    flint_set_abort(library_abort);
    if (!sigsetjmp(here, 1))
        task(argument);
    flint_set_abort(abort);
    sigaction(SIGABRT, &hosts, NULL);
    guard = NULL;
    return guarded_reason;
}

__attribute__((noreturn)) static void leave_attempt(void) { longjmp(*escape, 1); }

static bool finishes(void (*task)(void *), void *argument)
{
    jmp_buf here;
    escape = &here;
    if (setjmp(here)) {
        escape = NULL;
        return false;
    }
    task(argument);
    escape = NULL;
    return true;
}

bool library_attempt(void (*task)(void *), void *argument)
{
    /* FLINT explains an abort on standard output, which may be carrying a result; but a host's is its own. */
    fflush(stdout);
    int output = guard ? -1 : dup(STDOUT_FILENO), sink = output < 0 ? -1 : open("/dev/null", O_WRONLY);
    if (sink >= 0) {
        dup2(sink, STDOUT_FILENO);
        close(sink);
    }
    flint_set_abort(leave_attempt);
    bool finished = finishes(task, argument);
    flint_set_abort(library_abort);
    fflush(stdout);
    if (output >= 0) {
        dup2(output, STDOUT_FILENO);
        close(output);
    }
    return finished;
}
