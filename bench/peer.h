/* What fsnc is measured against: GSL's rk8pd for time, and extrapolation in long double for truth. */
#ifndef BENCH_PEER_H
#define BENCH_PEER_H

typedef enum { TENSOR, RADMAT, LCDM, TWO_FIELD, DENSE3, MODEL_COUNT } model_id;

enum { MOST_UNKNOWNS = 3 };

/* It starts at rest. */
typedef struct {
    model_id model;
    int dim;
    double k, start, f0[MOST_UNKNOWNS];
    int count;
    const double *tau; /* ascending */
} bench_problem;

/* Both fill states[count][2 dim]. */
void solve_by_rk8pd(const bench_problem *p, double tolerance, double *states);
void solve_by_extrapolation(const bench_problem *p, double *states);

/* Of a state, to which errors are relative. */
double local_amplitude(const bench_problem *p, const double *state);

/* The work that costs one U: rk8pd on `tensor` at k = 10, at tolerance 1e-10. */
void run_unit(void *unused);

#endif
