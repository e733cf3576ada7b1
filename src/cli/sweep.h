/* A sweep is a table over wavenumbers and points: of a spectrum, of particles or of an envelope. */
#ifndef FSNC_CLI_SWEEP_H
#define FSNC_CLI_SWEEP_H
#include "cli/commands.h"

typedef struct {
    const job *owner;
    int width; /* values at one point */
    int point_count;
    bool has_moving_points; /* they depend on k */
    double *points;         /* [k][point] */
    size_t stride;          /* values at one k */
    double *values;         /* [k][point][width]; NaN where one failed */
    double *slopes;         /* likewise, for a spectrum; or NULL */
    int *statuses;          /* by k */
} sweep;

/* Computes the values at the job's wavenumbers and points. It leaves the slopes to the caller. */
void sweep_init(sweep *s, const job *j);
void sweep_clear(sweep *s);
double sweep_point(const sweep *s, int row, size_t point);

/* The job's values at all its points, for any k and tolerance: values[point][width]. Returns the status. */
int sweep_wavenumber(const sweep *s, double k, double tolerance, double *values);

/* k^3 value / (2 pi^2): what one e-fold of k adds to an integral over d^3 k / (2 pi)^3. */
double per_log_k(double k, double value);

#endif
