/* The last resort when the compiler cannot go on. */
#ifndef FSNC_SUPPORT_FAILURE_H
#define FSNC_SUPPORT_FAILURE_H
#include <stdbool.h>

/* From now on, running out of memory or an abort in FLINT or GMP is an error that names this file. */
void catch_library_failures(const char *file);

/* Runs a task, and returns false if FLINT aborts in it. What it was writing must then be abandoned, not
   cleared. Attempts do not nest. */
bool library_attempt(void (*task)(void *), void *argument);

/* For a host that must live on: runs a task, and returns why it gave up, or NULL. What the task was writing
   must then be abandoned. One thread at a time may call it. */
const char *run_guarded(void (*task)(void *), void *argument);

/* clean_up must be safe in a signal handler. */
void before_giving_up(void (*clean_up)(void));

__attribute__((noreturn)) void give_up(const char *reason);

#endif
