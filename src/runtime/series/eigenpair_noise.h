/* What rounding does to an eigenpair from jets. It leaves a residual of eps |A^-1| (|B| + |eigenvalue| |A|)
   |v|, which the bordered inverse turns into errors: those of the basis grow as one over the gap to the next
   eigenvalue, unless the equations keep the two apart. They are smooth, so no fit shows them. Roundings are
   taken as independent. */
#ifndef FSNC_EIGENPAIR_NOISE_H
#define FSNC_EIGENPAIR_NOISE_H
#include "runtime/series/eigenjets.h"

/* After expand_eigenspace. Returns the relative error of the basis, and sets that of the frequency. */
static double eigenpair_noise(const eigenjets *e, int is_zero, double *of_frequency)
{
    const int d = e->basis.rows, m = e->basis.columns, n = d + m;
    const double eigenvalue = jet_size(&e->eigenvalue, 0);
    const cx *inverse = e->scratch + n * n;
    double sizes[MAX_UNKNOWNS] = {0}, rows[MAX_UNKNOWNS] = {0}, residuals[MAX_UNKNOWNS] = {0};
    double errors[MAX_UNKNOWNS] = {0}, largest = 0, worst = 0;
    for (int i = 0; i < d * m; i++)
        largest = greater(largest, sizes[i / m] = greater(sizes[i / m], jet_size(&e->basis, i)));
    for (int i = 0; i < d * d; i++)
        rows[i / d] =
            length_of(rows[i / d], sizes[i % d] * (fabs(e->scale) * e->b_sizes[i] +
                                                   eigenvalue * jet_size(&e->matrices[MATRIX_A], i)));
    for (int i = 0; i < d * d; i++)
        residuals[i / d] = length_of(residuals[i / d], DBL_EPSILON * e->a_inverse_sizes[i] * rows[i % d]);
    *of_frequency = 0;
    for (int i = 0; i < n; i++) {
        double error = 0, of_amplitude = 0;
        for (int j = 0; j < d; j++)
            error = length_of(error, cx_size(inverse[i * n + j]) * residuals[j]);
        /* The last rows are left eigenvectors. An entry in small units may be what fixes the amplitude. */
        for (int j = 0; j < d && i >= d; j++)
            of_amplitude = length_of(of_amplitude, cx_size(inverse[i * n + j]) * errors[j]);
        worst = greater(i < d ? (errors[i] = error) / largest : of_amplitude, worst);
        if (i >= d && !is_zero)
            *of_frequency = greater(error / eigenvalue / 2, *of_frequency);
    }
    return worst;
}

#endif
