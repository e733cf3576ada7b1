/* Prints sqrt(pi k / 2) exp(i pi (nu / 2 + 1/4)) H1_nu(k tau), by Arb, for the arguments NU K TAU...
   It tends to exp(i k tau) / sqrt(tau), so it is the true mode 0 of Bessel's equation. */
#include "support/flint.h"
#include <complex.h>
#include <math.h>
#if __FLINT_RELEASE >= 30000
#include <flint/acb_hypgeom.h>
#else
#include <acb_hypgeom.h>
#endif

static double complex midpoint(const acb_t z)
{
    return arf_get_d(arb_midref(acb_realref(z)), ARF_RND_NEAR) +
           arf_get_d(arb_midref(acb_imagref(z)), ARF_RND_NEAR) * I;
}

int main(int count, char **arguments)
{
    enum { PRECISION = 1000, GOOD_BITS = 60 };
    if (count < 3)
        return 2;
    double nu = strtod(arguments[1], NULL), k = strtod(arguments[2], NULL);
    acb_ptr order = _acb_vec_init(4), x = order + 1, j = order + 2, y = order + 3;
    acb_set_d(order, nu);
    for (int i = 3; i < count; i++) {
        acb_set_d(x, k);
        acb_set_d(j, strtod(arguments[i], NULL));
        acb_mul(x, x, j, PRECISION);
        /* The series cancels about k tau bits where the order is too high for the asymptotic form. */
        slong precision = PRECISION;
        do {
            acb_hypgeom_bessel_jy(j, y, order, x, precision);
            precision *= 2;
        } while (acb_rel_accuracy_bits(j) < GOOD_BITS || acb_rel_accuracy_bits(y) < GOOD_BITS);
        double complex value =
            sqrt(M_PI * k / 2) * cexp(M_PI * fmod(nu / 2 + 0.25, 2) * I) * (midpoint(j) + midpoint(y) * I);
        printf("%.17g%+.17gj\n", creal(value), cimag(value));
    }
    _acb_vec_clear(order, 4);
    flint_cleanup_master();
    return 0;
}
