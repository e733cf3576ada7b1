/* All that the compiler works out about a model: its faults, its route, and on the exact route its series. */
#ifndef FSNC_SERIES_FINDINGS_H
#define FSNC_SERIES_FINDINGS_H
#include "algebra/matrix.h"
#include "series/family.h"

typedef struct {
    const spec_model *model;
    int depth, lift, distinct, zeros; /* as in the runtime's description */
    const char *without_series;       /* why there is no FSN series, or NULL */
    bool is_divided;                  /* by a turning point or a crossing, with the parameters' defaults */
    acb_srcptr sample;                /* in a ring with generators: its variables at an arbitrary point */
    bool has_open_start;              /* the reference point is no number, so that no integral is closed */
    ring base;
    field rationals;
    frac *entries; /* the model's, in factors */

    /* If the spectrum was within budget: */
    bool has_spectrum;
    matrix matrices[MATRIX_KINDS]; /* each times A^-1 */
    frac *minimal;                 /* the minimal polynomial of A^-1 B_-2 */
    int minimal_degree;
    eigen_family *families;
    int family_count;

    bool is_exact;
    long size, size_budget; /* in terms */
    text reason;            /* for the route */
} derivation;

#endif
