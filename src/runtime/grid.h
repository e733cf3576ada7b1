/* The tuned path: a simple mode on a grid. Neighbouring points share the lanes of a vector; a lone point
   meets four wavenumbers at a time instead. */
#ifndef FSNC_GRID_H
#define FSNC_GRID_H
#include "delivery.h"
#include "sweep.h"

/* The column of one point, by the scalar path, or as failed with the given status. */
static void redo_column(grid_job *job, int column, int status, const place *at)
{
    for (int i = 0; i < job->k_count; i++) {
        size_t offset = i * job->row_length + (size_t)2 * column * job->model->spec->size;
        double *f = job->f + offset, *df = job->df ? job->df + offset : NULL;
        int own =
            status ? status : scalar_point(job->model, job->mode, job->order, job->k[i], at, f, df, NULL);
        if (own)
            fail_point(job->model->spec, f, df, 0);
        job->status = int_max(job->status, own);
    }
}

static void sweep_points(grid_job *job, sweep *s, const panel *within, int column, int count)
{
    sweep_job work;
    quartet *q = &work.points;
    work.job = job;
    work.wavenumbers = s;
    FOR_LANES (i) {
        int own = column + int_min(i, count - 1);
        q->at[i] = place_in(within, job->tau[own]);
        q->offsets[i] =
            (size_t)2 * own * job->model->spec->size + (s->per_vector > 1 ? i * job->row_length : 0);
        LANE(q->x, i) = q->at[i].x;
        LANE(q->from_pivot, i) = q->at[i].tau - within->pivot;
    }
    work.done = 0;
    if (shortcuts_work())
        sweep_kernel(&work);
    for (int i = 0; i < count && !work.done; i++)
        redo_column(job, column + i, SUCCESS, &q->at[i]);
}

INLINE int is_inside(const panel *within, double tau)
{
    return within && tau > within->lo && tau < within->hi;
}

/* All wavenumbers must be valid. */
static int sweep_grid(grid_job *job)
{
    sweep singly, by_fours;
    place at = {NULL, 0, 0};
    sweep_init(&singly, job, 1);
    sweep_init(&by_fours, job, LANES);
    for (int column = 0, count; column < job->point_count; column += count) {
        int status =
            is_inside(at.within, job->tau[column]) ? (int)SUCCESS : locate(job->model, job->tau[column], &at);
        count = 1;
        while (!status && count < LANES && column + count < job->point_count &&
               is_inside(at.within, job->tau[column + count]))
            count++;
        if (status)
            redo_column(job, column, status, NULL);
        else
            sweep_points(job, count == 1 && by_fours.count ? &by_fours : &singly, at.within, column, count);
    }
    return job->status;
}

#endif
