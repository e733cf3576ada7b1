/* The matter transfer function of specs/lcdm.fsn for 1000 wavenumbers: the potential today, relative to
   that on the largest scales. The columns are k in h/Mpc, and T(k).

     fsnc lcdm.fsn && cc -O2 -I. transfer.c lcdm.c -lm -o transfer && ./transfer [OMEGA_M] */
#include "lcdm.h"
#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { COUNT = 1000 };

#define HUBBLE_LENGTH 2997.92458 /* in Mpc/h */

/* The growing adiabatic mode, outside the horizon and deep in the radiation era. */
static void adiabatic_start(const double *params, double k, double a, lcdm_complex *f, lcdm_complex *df)
{
    double radiation = params[LCDM_PARAM_Omega_r], matter = params[LCDM_PARAM_Omega_m];
    double expansion = radiation + matter * a; /* (da/dtau)^2 */
    f[LCDM_INDEX_psi] = 1;
    f[LCDM_INDEX_delta_r] = -2;
    /* The energy constraint, with delta_m = 3 delta_r / 4; then the radiation's continuity equation. */
    df[LCDM_INDEX_psi] = -(matter / 4 + k * k * a / 3) / expansion;
    df[LCDM_INDEX_delta_r] = 4 * df[LCDM_INDEX_psi] - 2 * k * k * a / (3 * expansion);
}

int main(int count, char **arguments)
{
    static double k[COUNT], start[COUNT];
    static lcdm_complex f0[COUNT][LCDM_DIM], df0[COUNT][LCDM_DIM], f[COUNT][LCDM_SIZE];
    const double today = 1;
    double params[LCDM_PARAMS];
    params[LCDM_PARAM_Omega_r] = 9e-5;
    params[LCDM_PARAM_Omega_m] = count > 1 ? strtod(arguments[1], NULL) : 0.31;
    for (int i = 0; i < COUNT; i++) {
        k[i] = HUBBLE_LENGTH * 1e-5 * pow(1e6, (double)i / (COUNT - 1));
        start[i] = 1e-9;
        adiabatic_start(params, k[i], start[i], f0[i], df0[i]);
    }
    lcdm_model *model;
    int status = lcdm_open(&model, params);
    if (!status)
        status = lcdm_solve_batch(model, COUNT, k, start, f0[0], df0[0], 1e-6, 1, &today, f[0], NULL, NULL);
    lcdm_close(model);
    if (status) {
        fprintf(stderr, "transfer: %s\n", lcdm_strerror(status));
        return 1;
    }
    for (int i = 0; i < COUNT; i++)
        printf("%.6e %.6e\n", k[i] / HUBBLE_LENGTH, creal(f[i][LCDM_INDEX_psi] / f[0][LCDM_INDEX_psi]));
    return 0;
}
