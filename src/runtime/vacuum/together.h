/* The first run of the solver for several wavenumbers at once, so that they share vector lanes as a batch
   does. No lane depends on another, so each result is the one that its wavenumber would have alone. */
#ifndef FSNC_TOGETHER_H
#define FSNC_TOGETHER_H
#include "runtime/vacuum/state.h"

/* One run has one list of points, and one budget. */
static int goes_with(const vacuum_state *v, const vacuum_state *leader)
{
    int agrees = v->rest_count == leader->rest_count && v->is_slow == leader->is_slow;
    for (size_t i = 0; i < v->rest_count && agrees; i++)
        agrees = v->rest[i].tau == leader->rest[i].tau && v->rest[i].index == leader->rest[i].index;
    return agrees;
}

/* Those that do not go with the first are left to run alone. */
static void run_together(vacuum_state *states, int count)
{
    vacuum_state *group[MOST_K_LANES];
    int members = 0;
    for (vacuum_state *v = states; v < states + count; v++)
        if (v->rest_count && v->start_error < v->calm.tolerance && (!members || goes_with(v, group[0])))
            group[members++] = v;
    if (members < 2)
        return;
    const vacuum_state *leader = group[0];
    error_budget allowed = first_budget(leader->calm.tolerance, 0);
    allowed.shuns_series = leader->is_slow;
    for (int j = 0; j < leader->runs.solution_count; j++) {
        solver *engines[MOST_K_LANES];
        for (int i = 0; i < members; i++) {
            engines[i] = &group[i]->engine;
            if (load_solution(&group[i]->runs, handed_problem(group[i]), j) || engines[i]->out.scale == 0)
                return;
        }
        run_problems(engines, members, leader->rest, leader->rest_count, allowed, WORK_LIMIT);
        for (int i = 0; i < members; i++)
            note_run(&group[i]->runs, j);
    }
    for (int i = 0; i < members; i++)
        group[i]->runs.is_run = 1;
}

#endif
