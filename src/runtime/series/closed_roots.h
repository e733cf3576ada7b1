/* The exact route's algebraic numbers: each branch's y, a root of its family's modulus. */
#ifndef FSNC_CLOSED_ROOTS_H
#define FSNC_CLOSED_ROOTS_H
#include "runtime/coefficients/polynomial.h"
#include "runtime/model/instance.h"
#if WITH_ALGEBRAIC
#include "runtime/eigen/eigenvalues.h"
#endif

static void modulus_at(const instance *model, const family *f, wide tau, wide *c)
{
    for (int j = 0; j < f->degree; j++) {
        precise value = polynomial_precise(&model->polynomials[f->modulus + j], tau);
        c[j] = wide_shift(value.value, value.exponent);
    }
}

/* All values of y^2, in any order. */
static int modulus_roots(const wide *c, int degree, cx *squares)
{
#if WITH_ALGEBRAIC
    cx companion[MAX_FAMILY * MAX_FAMILY];
    double scales[MAX_FAMILY];
    for (int i = 0; i < degree; i++)
        for (int j = 0; j < degree; j++)
            companion[i * degree + j] = cx_of(j == degree - 1 ? -c[i].hi : i == j + 1, 0);
    balance(companion, degree, scales);
    if (!eigenvalues(companion, degree, squares))
        return 0;
    /* The roots of a polynomial that nearly has a double one keep only half of their digits. */
    for (int i = 0; i < degree; i++)
        for (int j = 0; j < i; j++)
            if (cx_size(cx_sub(squares[i], squares[j])) < LEAST_ROOT_GAP * cx_size(squares[i]))
                return 0;
#else
    squares[0] = cx_of(-c[degree - 1].hi, 0);
#endif
    return 1;
}

/* Newton's method in double-double. A real or imaginary guess stays so. */
static wide_cx polished_root(const wide *c, int degree, cx guess)
{
    wide_cx y = widened(guess);
    for (int step = 0; step < 3; step++) {
        wide_cx square = wide_cx_mul(y, y), value = widened(cx_of(1, 0));
        cx slope = cx_of(0, 0);
        for (int j = degree - 1; j >= 0; j--) {
            slope = cx_addmul(narrowed(value), slope, narrowed(square));
            value = wide_cx_add(wide_cx_mul(value, square), wide_cx_of(c[j], wide_of(0)));
        }
        y = wide_cx_add(y, widened(cx_div(narrowed(value), cx_mul(slope, cx_scale(narrowed(y), -2)))));
    }
    return y;
}

/* omega_0 / y */
static double frequency_factor(const instance *model, const family *f, double tau)
{
    const factor *factors = spec_of(model)->factors + f->frequency.first;
    precise value = product_precise(model->polynomials, factors, f->frequency.count, wide_of(tau));
    return times_two_to(value.value.hi, value.exponent);
}

#endif
