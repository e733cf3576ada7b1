/* Times two pieces of work in turns, so that both meet the same machine. */
#ifndef BENCH_TIMING_H
#define BENCH_TIMING_H

typedef struct {
    void (*run)(void *context);
    void *context;
    double seconds; /* the least found */
} contestant;

void race(contestant *a, contestant *b);

/* One row of the report. A negative target is an upper bound on ours / peer; a positive one is a lower
   bound on peer / ours; zero is none. */
void report_row(const char *work, double ours, double peer, double target, const char *errors);
void report_heading(const char *title, const char *peer);

#endif
