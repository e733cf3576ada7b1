#include "support/progress.h"
#include <stdbool.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

static bool visible;

void progress_show(const char *task, int done, int total)
{
    if (clock() < CLOCKS_PER_SEC / 4 || !isatty(STDERR_FILENO))
        return;
    fprintf(stderr, "\rfsnc: %s, order %d of %d\033[K", task, done, total);
    visible = true;
}

void progress_erase(void)
{
    if (visible)
        fputs("\r\033[K", stderr);
    visible = false;
}
