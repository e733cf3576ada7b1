#include "timing.h"
#include <math.h>
#include <stdio.h>
#include <time.h>

static double now(void)
{
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return (double)t.tv_sec + 1e-9 * (double)t.tv_nsec;
}

static void time_once(contestant *c)
{
    int repeats = isinf(c->seconds) ? 1 : 1 + (int)(0.002 / c->seconds);
    double start = now();
    for (int i = 0; i < repeats; i++)
        c->run(c->context);
    c->seconds = fmin(c->seconds, (now() - start) / repeats);
}

void race(contestant *a, contestant *b)
{
    a->seconds = b->seconds = INFINITY;
    double start = now();
    for (int round = 0; round < 5 || now() < start + 0.5; round++) {
        time_once(a);
        time_once(b);
    }
}

static void print_time(double seconds)
{
    if (seconds < 1e-6)
        printf(" %7.1f ns", 1e9 * seconds);
    else
        printf(seconds < 1e-3 ? " %7.1f us" : " %7.2f ms", (seconds < 1e-3 ? 1e6 : 1e3) * seconds);
}

void report_heading(const char *title, const char *peer)
{
    printf("\n%-44s %10s %10s  ratio\n", title, "fsnc", peer);
}

void report_row(const char *work, double ours, double peer, double target, const char *errors)
{
    printf("  %-42s", work);
    print_time(ours);
    print_time(peer);
    if (target < 0)
        printf(" %7.2f x the cost  (at most %4g: %s)", ours / peer, -target,
               ours / peer <= -target ? "met" : "MISSED");
    else if (target > 0)
        printf(" %7.1f x faster    (at least %4g: %s)", peer / ours, target,
               peer / ours >= target ? "met" : "MISSED");
    else
        printf(" %7.2f x faster", peer / ours);
    printf("  %s\n", errors);
    fflush(stdout);
}
