/* The description's polynomials in the variable, with the parameters put in. Expanded polynomials cancel,
   and their powers overflow, so they are kept in double-double and with an exponent of their own. */
#ifndef FSNC_POLYNOMIAL_H
#define FSNC_POLYNOMIAL_H
#include "runtime/arithmetic/arena.h"
#include "runtime/arithmetic/double_double.h"
#include "runtime/model/description.h"

typedef struct polynomial {
    int degree;    /* -1 for zero */
    int scale;     /* a factor 2^scale */
    int range;     /* the largest binary exponent of a coefficient, in absolute value */
    int varies;    /* with the parameters */
    double centre; /* the powers are those of tau - centre */
    wide *c;
    double *unsigned_c; /* each coefficient's terms, added without their signs */
} polynomial;

static int polynomial_specialise(polynomial *p, const description *spec, int index, const wide *monomials,
                                 arena *memory)
{
    const polynomial_source *source = &spec->polynomials[index];
    const term *terms = spec->terms + source->terms.first;
    int top = 0;
    for (int i = 0; i < source->terms.count; i++)
        top = int_max(top, terms[i].power);
    p->c = TAKE(memory, wide, top + 1);
    p->unsigned_c = TAKE(memory, double, top + 1);
    if (!p->c || !p->unsigned_c)
        return OUT_OF_MEMORY;
    for (int i = 0; i < source->terms.count; i++) {
        wide value =
            terms[i].monomial ? wide_mul(terms[i].value, monomials[terms[i].monomial]) : terms[i].value;
        p->c[terms[i].power] = wide_add(p->c[terms[i].power], value);
        p->unsigned_c[terms[i].power] += fabs(value.hi);
        p->varies |= terms[i].monomial != 0;
    }
    p->scale = source->scale;
    p->centre = source->centre;
    p->degree = -1;
    p->range = 0;
    for (int j = 0; j <= top; j++) {
        p->c[j] = wide_mul(p->c[j], source->content);
        p->unsigned_c[j] *= fabs(source->content.hi);
        if (!is_finite(p->c[j].hi))
            return BAD_PARAMETER;
        if (p->c[j].hi == 0) {
            p->unsigned_c[j] = 0;
            continue;
        }
        p->degree = j;
        p->range = int_max(p->range, abs(binary_exponent(p->c[j].hi)));
    }
    return SUCCESS;
}

/* Whether p is zero to within the rounding of the parameters. */
static inline int polynomial_is_negligible(const polynomial *p)
{
    for (int j = 0; j <= p->degree; j++)
        if (fabs(p->c[j].hi) > 4 * DBL_EPSILON * p->unsigned_c[j])
            return 0;
    return 1;
}

/* p(tau) = 2^exponent * (sum of c[j] (unit (tau - centre))^j), in which nothing overflows. */
typedef struct {
    const wide *c;
    const double *unsigned_c;
    int exponent;
    double unit;
    wide own_c[MAX_DEGREE + 1];
    double own_unsigned_c[MAX_DEGREE + 1];
} scaled_polynomial;

static void rescale_polynomial(scaled_polynomial *f, const polynomial *p, int shift)
{
    int top = INT32_MIN;
    for (int j = 0; j <= p->degree; j++)
        if (p->c[j].hi != 0)
            top = int_max(top, binary_exponent(p->c[j].hi) + shift * j);
    for (int j = 0; j <= p->degree; j++) {
        f->own_c[j] = wide_shift(p->c[j], shift * j - top);
        f->own_unsigned_c[j] = times_two_to(p->unsigned_c[j], shift * j - top);
    }
    f->c = f->own_c;
    f->unsigned_c = f->own_unsigned_c;
    f->exponent += top;
    f->unit = times_two_to(1, -shift);
}

INLINE void scale_polynomial(scaled_polynomial *f, const polynomial *p, double magnitude)
{
    int shift = magnitude > 0 ? binary_exponent(magnitude) : 0;
    f->c = p->c;
    f->unsigned_c = p->unsigned_c;
    f->exponent = p->scale;
    f->unit = 1;
    if (p->degree >= 0 && abs(shift) * p->degree + p->range > DBL_MAX_EXP / 3)
        rescale_polynomial(f, p, shift);
}

/* 2^exponent * value, give or take 2^exponent * error */
typedef struct {
    wide value;
    double error;
    int exponent;
} precise;

static inline precise precise_normalised(precise x)
{
    int shift = x.value.hi == 0 ? 0 : binary_exponent(x.value.hi);
    precise result = {wide_shift(x.value, -shift), times_two_to(x.error, -shift), x.exponent + shift};
    return result;
}

static precise polynomial_precise(const polynomial *p, wide tau)
{
    scaled_polynomial f;
    tau = wide_add(tau, wide_of(-p->centre));
    scale_polynomial(&f, p, fabs(tau.hi));
    wide t = {tau.hi * f.unit, tau.lo * f.unit};
    precise sum = {{0, 0}, 0, f.exponent};
    for (int j = p->degree; j >= 0; j--) {
        sum.value = wide_add(wide_mul(sum.value, t), f.c[j]);
        sum.error = sum.error * fabs(t.hi) + f.unsigned_c[j] * (DBL_EPSILON * DBL_EPSILON);
    }
    return precise_normalised(sum);
}

static precise product_precise(const polynomial *polynomials, const factor *factors, int count, wide tau)
{
    precise product = {{1, 0}, 0, 0};
    for (int i = 0; i < count; i++) {
        precise base = polynomial_precise(&polynomials[factors[i].polynomial], tau);
        int n = factors[i].exponent;
        for (int left = abs(n); left > 0; left--) {
            double error = product.error * fabs(base.value.hi) + base.error * fabs(product.value.hi);
            product.error = n > 0 ? error : error / (base.value.hi * base.value.hi);
            product.value = n > 0 ? wide_mul(product.value, base.value) : wide_div(product.value, base.value);
        }
        product.exponent += n * base.exponent;
        product = precise_normalised(product);
    }
    return product;
}

#endif
