/* A simple mode on a grid, in blocks for the vector kernel. Neighbouring points share the lanes of a vector;
   a lone point meets four wavenumbers at a time instead. What the kernel cannot serve goes point by point. */
#ifndef FSNC_GRID_H
#define FSNC_GRID_H
#include "runtime/eval/grid_kernel.h"

/* The column of one point, by the scalar path, or as failed with the given status. */
static void redo_column(grid_job *job, int column, int status, const place *at)
{
    for (int i = 0; i < job->k_count; i++) {
        size_t offset = i * job->row_length + (size_t)2 * column * spec_of(job->tables->model)->size;
        double *f = job->f + offset, *df = job->df ? job->df + offset : NULL;
        int own = status ? status : simple_point(job->tables, job->mode, job->order, job->k[i], at, f, df);
        if (own)
            fail_point(spec_of(job->tables->model), f, df, 0);
        job->status = int_max(job->status, own);
    }
}

static void evaluate_block(grid_job *job, k_vectors *s, const panel *within, int column, int count)
{
    block_job work;
    four_places *q = &work.points;
    work.job = job;
    work.wavenumbers = s;
    FOR_LANES (i) {
        int own = column + int_min(i, count - 1);
        q->at[i] = place_in(within, job->tau[own]);
        q->offsets[i] = (size_t)2 * own * spec_of(job->tables->model)->size +
                        (s->per_vector > 1 ? i * job->row_length : 0);
        LANE(q->x, i) = q->at[i].x;
        LANE(q->from_pivot, i) = q->at[i].tau - within->pivot;
    }
    work.done = 0;
    if (shortcuts_work())
        block_kernel(&work);
    for (int i = 0; i < count && !work.done; i++)
        redo_column(job, column + i, SUCCESS, &q->at[i]);
}

/* Whether `locate` is sure to give this panel. */
INLINE int is_inside(const grid_job *job, const panel *within, double tau)
{
#if WITH_CHOICES
    if (spec_of(job->tables->model)->outputs_can_jump)
        return 0;
#endif
    return (void)job, within && tau > within->lo && tau < within->hi;
}

/* All wavenumbers must be valid. */
static int evaluate_in_lanes(grid_job *job)
{
    k_vectors singly, by_fours;
    place at = {NULL, 0, 0};
    k_vectors_init(&singly, job, 1);
    k_vectors_init(&by_fours, job, LANES);
    for (int column = 0, count; column < job->point_count; column += count) {
        int status = is_inside(job, at.within, job->tau[column]) ? (int)SUCCESS
                                                                 : locate(job->tables, job->tau[column], &at);
        count = 1;
        while (!status && count < LANES && column + count < job->point_count &&
               is_inside(job, at.within, job->tau[column + count]))
            count++;
        if (status)
            redo_column(job, column, status, NULL);
        else
            evaluate_block(job, count == 1 && by_fours.count ? &by_fours : &singly, at.within, column, count);
    }
    return job->status;
}

#endif
