/* omega_0 and its integral to more than double precision, for phases of millions of radians. */
#ifndef FSNC_FREQUENCY_H
#define FSNC_FREQUENCY_H
#include "lookup.h"
#include "runtime/arithmetic/linear.h"

typedef struct {
    const instance *model;
    wide *a, *b; /* A and B_-2 */
    cx *pencil, *right, *left;
} refiner;

static void refiner_init(refiner *r, const instance *model, arena *memory)
{
    int entries = model->spec->dim * model->spec->dim;
    r->model = model;
    r->a = TAKE_RAW(memory, wide, entries);
    r->b = TAKE_RAW(memory, wide, entries);
    r->pencil = TAKE_RAW(memory, cx, entries);
    r->right = TAKE_RAW(memory, cx, entries);
    r->left = TAKE_RAW(memory, cx, entries);
}

static void refiner_load(refiner *r, wide tau)
{
    const instance *model = r->model;
    int d = model->spec->dim;
    memset(r->a, 0, sizeof(wide) * d * d);
    memset(r->b, 0, sizeof(wide) * d * d);
    for (int i = 0; i < model->coefficient_count; i++) {
        const coefficient *c = &model->coefficients[i];
        if (c->row >= d || (c->derivative != 2 && c->k_power != 2))
            continue;
        precise value = product_precise(model->polynomials, c->factors, c->count, tau);
        (c->derivative ? r->a : r->b)[c->row * d + c->column] = wide_shift(value.value, value.exponent);
    }
    for (int row = 0; row < d; row++) {
        double largest = 0;
        for (int j = row * d; j < (row + 1) * d; j++)
            largest = greater(largest, fabs(r->a[j].hi));
        for (int j = row * d; j < (row + 1) * d; j++) {
            r->a[j] = wide_shift(r->a[j], -binary_exponent(largest));
            r->b[j] = wide_shift(r->b[j], -binary_exponent(largest));
        }
    }
}

/* (left vector `which`) * matrix * (first right vector) */
static wide_cx bilinear(const refiner *r, const wide *matrix, int multiplicity, int which)
{
    int d = r->model->spec->dim;
    wide_cx sum = widened(cx_of(0, 0));
    for (int i = 0; i < d; i++) {
        wide_cx row = widened(cx_of(0, 0));
        for (int j = 0; j < d; j++)
            if (matrix[i * d + j].hi != 0)
                row = wide_cx_add(row, wide_cx_scale(widened(r->right[j * multiplicity]), matrix[i * d + j]));
        sum = wide_cx_add(sum, wide_cx_mul(widened(r->left[i * multiplicity + which]), row));
    }
    return sum;
}

/* A Rayleigh quotient squares the errors of the vectors. The result is NaN if they cannot be found. */
static wide_cx refined_frequency(refiner *r, int multiplicity, wide tau, cx guess)
{
    int d = r->model->spec->dim, free_rows[MAX_UNKNOWNS], best = 0;
    wide_cx square = wide_cx_mul(widened(guess), widened(guess));
    refiner_load(r, tau);
    for (int side = 0; side < 2; side++) {
        for (int i = 0; i < d * d; i++)
            r->pencil[side ? i % d * d + i / d : i] =
                cx_addmul(cx_of(r->b[i].hi, 0), narrowed(square), cx_of(r->a[i].hi, 0));
        if (!is_finite(null_space(r->pencil, d, multiplicity, side ? r->left : r->right, free_rows)))
            return widened(cx_of(NAN, NAN));
    }
    wide_cx mass = bilinear(r, r->a, multiplicity, 0);
    for (int which = 1; which < multiplicity; which++) {
        wide_cx other = bilinear(r, r->a, multiplicity, which);
        if (cx_size(narrowed(other)) > cx_size(narrowed(mass))) {
            mass = other;
            best = which;
        }
    }
    cx residual = narrowed(wide_cx_add(bilinear(r, r->b, multiplicity, best), wide_cx_mul(square, mass)));
    return wide_cx_add(widened(guess),
                       widened(cx_div(residual, cx_mul(narrowed(mass), cx_scale(guess, -2)))));
}

static cx tabulated_frequency(const description *spec, const piece *p, double x)
{
    k_powers weights;
    k_powers_set(&weights, spec, p, 1, -1);
    return series_sum(p, SERIES_RATE, -1, &weights, x);
}

/* The integral of omega_0 within one panel, by the 16-point Gauss rule. */
static wide_cx refined_phase(refiner *r, const panel *within, int index, double from, double to)
{
    static const wide nodes_and_weights[8][2] = {
        {{0.09501250983763744, -3.275947755433097e-19}, {0.1894506104550685, -5.883843495582664e-18}},
        {{0.2816035507792589, -2.1958791252592132e-18}, {0.18260341504492358, 5.090226510905207e-18}},
        {{0.45801677765722737, 1.6662404170959257e-17}, {0.16915651939500254, 2.323299329564479e-18}},
        {{0.6178762444026438, -2.2123521973463665e-17}, {0.14959598881657674, -3.887619883741701e-18}},
        {{0.755404408355003, 3.5241085894430354e-17}, {0.12462897125553388, -4.841529802320495e-18}},
        {{0.8656312023878318, -1.1315677979849837e-17}, {0.09515851168249279, -8.783003597087393e-19}},
        {{0.9445750230732326, -2.4190068142444825e-17}, {0.062253523938647894, -7.690264522605704e-19}},
        {{0.9894009349916499, -5.914095566469922e-18}, {0.027152459411754096, -1.56154670271636e-18}},
    };
    wide half = wide_shift(exact_sum(to, -from), -1), middle = wide_add(wide_of(from), half);
    wide_cx sum = widened(cx_of(0, 0));
    for (int i = 0; i < 16; i++) {
        wide offset = wide_mul(half, nodes_and_weights[i / 2][0]);
        wide tau = wide_add(middle, i % 2 ? offset : wide_neg(offset));
        cx guess = tabulated_frequency(r->model->spec, &within->pieces[index], place_in(within, tau.hi).x);
        wide_cx value = refined_frequency(r, r->model->branches[index].multiplicity, tau, guess);
        sum = wide_cx_add(sum, wide_cx_scale(value, nodes_and_weights[i / 2][1]));
    }
    return wide_cx_scale(sum, half);
}

#endif
