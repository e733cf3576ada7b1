#include "support/progress.h"
#include <errno.h>
#include <signal.h>
#include <stdbool.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

enum { TICKS_A_SECOND = 4, SILENT_TICKS = 1 };

static bool is_enabled;
static const char *volatile current_task, *volatile current_round;
static volatile sig_atomic_t current_done, current_total, round_done, round_total, ticks, is_visible;

/* These and `draw` use only what is safe in a signal handler. */
static char *add_words(char *to, const char *words)
{
    while (*words)
        *to++ = *words++;
    return to;
}

static char *add_count(char *to, const char *before, int count)
{
    int unit = 1;
    while (count / unit >= 10)
        unit *= 10;
    for (to = add_words(to, before); unit; unit /= 10)
        *to++ = (char)('0' + count / unit % 10);
    return to;
}

static void draw(int signal_number)
{
    const int saved = errno;
    const char *task = current_task;
    char line[160];
    (void)signal_number;
    if (++ticks <= SILENT_TICKS || !task)
        return;
    char *end = add_words(line, "\rfsnc: ");
    if (round_total)
        end = add_words(
            add_count(add_count(add_words(end, current_round), " ", round_done), " of ", round_total), ", ");
    end = add_words(end, task);
    if (current_total)
        end = add_count(add_count(end, " ", current_done), " of ", current_total);
    end = add_words(add_count(end, ", ", ticks / TICKS_A_SECOND), " s\033[K");
    is_visible = write(STDERR_FILENO, line, (size_t)(end - line)) > 0;
    errno = saved;
}

void progress_enable(void)
{
    const struct timeval tick = {0, 1000000 / TICKS_A_SECOND};
    const struct sigaction action = {.sa_handler = draw, .sa_flags = SA_RESTART};
    is_enabled = isatty(STDERR_FILENO) && !sigaction(SIGALRM, &action, NULL) &&
                 !setitimer(ITIMER_REAL, &(struct itimerval){tick, tick}, NULL);
}

void progress_show(const char *task, int done, int total)
{
    if (!is_enabled)
        return;
    current_done = done;
    current_total = total;
    current_task = task;
}

void progress_within(const char *round, int done, int total)
{
    current_round = round;
    round_done = done;
    round_total = total;
}

void progress_erase(void)
{
    static const char blank[] = "\r\033[K";
    if (!is_enabled)
        return;
    current_task = NULL;
    if (is_visible)
        is_visible = write(STDERR_FILENO, blank, strlen(blank)) < 0;
}
