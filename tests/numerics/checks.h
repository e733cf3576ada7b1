/* Seeded checks of the runtime's numerical parts, each on its own, against Arb or a naive formula. A check is
   one random trial. The runtime's assertions are on. */
#ifndef FSNC_TESTS_CHECKS_H
#define FSNC_TESTS_CHECKS_H
#ifndef FSNC_CHECKED
#define FSNC_CHECKED
#endif
#pragma GCC diagnostic ignored "-Wunused-function" /* each file needs only some of a header */

#include "runtime/arithmetic/double_double.h"
#include "support/flint.h"
#include <complex.h>
#if __FLINT_RELEASE >= 30000
#include <flint/acb_mat.h>
#include <flint/arb_mat.h>
#else
#include <acb_mat.h>
#endif

enum { BITS = 400 };

/* Fails the run unless error <= bound, so a NaN fails too. */
#define WITHIN(error, bound) within(error, bound, __FILE__, __LINE__, #error)
#define HOLDS(condition) within(!(condition), 0, __FILE__, __LINE__, #condition)
void within(double error, double bound, const char *file, int line, const char *what);

double uniform(double low, double high);
cx random_cx(void);

/* Both ends are included. The clamp tells the static analyser so. */
static inline int integer(int low, int high)
{
    return int_max(low, int_min(high, low + (int)uniform(0, high - low + 1)));
}

static inline long double complex long_cx(cx z) { return z.re + (long double)z.im * I; }
static inline double rounded(const arb_t x) { return arf_get_d(arb_midref(x), ARF_RND_NEAR); }
void set_wide(arb_t out, wide x);
double distance(wide x, const arb_t exact);

void check_double_double(void);
void check_chebyshev(void);
void check_power_series(void);
void check_root_distance(void);
void check_linear(void);
void check_lane_inverse(void);
void check_null_space(void);
void check_eigenvalues(void);
void check_uncertainty(void);
void check_taylor_models(void);
void check_taylor_method(void);

#endif
