#include "series/modes.h"
#include "support/memory.h"
#include <math.h>

/* A part this much smaller than the whole is rounding. */
#define NEGLIGIBLE 1e-40

void poly_enclose(acb_t out, const fmpq_mpoly_t poly, acb_srcptr point, const fmpq_mpoly_ctx_t ctx)
{
    const slong count = fmpq_mpoly_ctx_nvars(ctx);
    ulong *powers = NEW(ulong, count);
    acb_ptr term = _acb_vec_init(2), factor = term + 1;
    acb_zero(out);
    for (slong t = 0; t < poly->zpoly->length; t++) {
        fmpq_mpoly_get_term_exp_ui(powers, poly, t, ctx);
        acb_set_fmpz(term, poly->zpoly->coeffs + t);
        for (slong x = 0; x < count; x++)
            if (powers[x]) {
                acb_pow_ui(factor, point + x, powers[x], POINT_BITS);
                acb_mul(term, term, factor, POINT_BITS);
            }
        acb_add(out, out, term, POINT_BITS);
    }
    acb_set_fmpq(factor, poly->content, POINT_BITS);
    acb_mul(out, out, factor, POINT_BITS);
    _acb_vec_clear(term, 2);
    free(powers);
}

static void frac_enclose(acb_t out, const frac *x, acb_srcptr point, const ring *r)
{
    acb_t factor;
    acb_init(factor);
    poly_enclose(out, x->top, point, r->ctx);
    for (int i = 0; i < x->count; i++)
        if (x->exponents[i]) {
            poly_enclose(factor, r->factors[i].poly, point, r->ctx);
            acb_pow_si(factor, factor, x->exponents[i], POINT_BITS);
            acb_mul(out, out, factor, POINT_BITS);
        }
    acb_clear(factor);
}

bool forms_hold_at(const derivation *d, acb_srcptr point)
{
    acb_t value;
    acb_init(value);
    bool holds = true;
    for (int i = 0; i < d->base.factor_count && holds; i++)
        if (d->base.factors[i].roots & ~ROOT_EXPECTED) {
            poly_enclose(value, d->base.factors[i].poly, point, d->base.ctx);
            holds = acb_is_finite(value) && !acb_contains_zero(value);
        }
    acb_clear(value);
    return holds;
}

static void round_to_pair(double *out, const acb_t z)
{
    for (int part = 0; part < 2; part++)
        out[part] = arf_get_d(arb_midref(part ? acb_imagref(z) : acb_realref(z)), ARF_RND_NEAR);
    for (int part = 0; part < 2; part++)
        out[part] = fabs(out[part]) < NEGLIGIBLE * fabs(out[!part]) ? 0 : out[part];
}

/* The values of y^2, as the eigenvalues of the modulus's companion matrix. */
static void enclose_squares(acb_ptr squares, const eigen_family *e, acb_srcptr point)
{
    const fmpq_mpoly_ctx_struct *ctx = e->numbers.base->ctx;
    fmpq_mpoly_t coefficient;
    acb_mat_t companion;
    fmpq_mpoly_init(coefficient, ctx);
    acb_mat_init(companion, e->degree, e->degree);
    for (int j = 0; j < e->degree; j++) {
        poly_coefficient(coefficient, e->numbers.modulus, VAR_Y, 2 * (ulong)j, ctx);
        fmpq_mpoly_neg(coefficient, coefficient, ctx);
        poly_enclose(acb_mat_entry(companion, j, e->degree - 1), coefficient, point, ctx);
        if (j)
            acb_one(acb_mat_entry(companion, j, j - 1));
    }
    if (e->degree == 1)
        acb_set(squares, acb_mat_entry(companion, 0, 0));
    else
        acb_mat_approx_eig_qr(squares, NULL, NULL, companion, NULL, 0, POINT_BITS);
    acb_mat_clear(companion);
    fmpq_mpoly_clear(coefficient, ctx);
}

/* Fills in the even mode of each root: omega_0 = +i sqrt(mu), with the principal root. */
static void describe_roots(mode_facts *out, const eigen_family *e, acb_ptr point)
{
    acb_ptr squares = _acb_vec_init(e->degree + 2), ratio = squares + e->degree, z = ratio + 1;
    enclose_squares(squares, e, point);
    frac_enclose(ratio, &e->ratio, point, e->numbers.base);
    for (int j = 0; j < e->degree; j++) {
        acb_sqr(z, ratio, POINT_BITS);
        acb_mul(z, z, squares + j, POINT_BITS);
        acb_neg(z, z);
        round_to_pair(out[j].eigenvalue, z);
        acb_get_mid(z, z);
        if (out[j].eigenvalue[1] == 0)
            arb_zero(acb_imagref(z));
        acb_sqrt(z, z, POINT_BITS);
        acb_mul_onei(z, z);
        round_to_pair(out[j].frequency, z);
        acb_div(z, z, ratio, POINT_BITS);
        round_to_pair(out[j].y, z);
    }
    _acb_vec_clear(squares, e->degree + 2);
}

static int compare_roots(const void *left, const void *right)
{
    const mode_facts *a = left, *b = right;
    const int rank = (a->is_zero ? 2 : a->multiplicity > 1) - (b->is_zero ? 2 : b->multiplicity > 1);
    const int part = a->eigenvalue[0] == b->eigenvalue[0];
    return rank ? rank
                : (a->eigenvalue[part] < b->eigenvalue[part]) - (a->eigenvalue[part] > b->eigenvalue[part]);
}

mode_facts *number_modes(const derivation *d, acb_ptr point)
{
    mode_facts *roots = NEW(mode_facts, d->model->dim), *modes = NEW(mode_facts, 2 * d->model->dim);
    int count = 0;
    for (int i = 0; i < d->family_count; i++) {
        const eigen_family *e = &d->families[i];
        for (int j = 0; j < e->degree; j++)
            roots[count + j] = (mode_facts){
                .multiplicity = e->multiplicity, .is_zero = e->is_zero, .pivot = e->rows[0], .family = i};
        if (!e->is_zero)
            describe_roots(roots + count, e, point);
        count += e->degree;
    }
    qsort(roots, (size_t)count, sizeof *roots, compare_roots);
    mode_facts *next = modes;
    for (const mode_facts *root = roots; root < roots + count; root++)
        for (int j = 0; j < 2 * root->multiplicity; j++, next++) {
            *next = *root;
            next->column = root->is_zero ? j : j / 2;
            for (int part = 0; part < 2 && j % 2; part++) {
                next->frequency[part] = 0 - root->frequency[part];
                next->y[part] = 0 - root->y[part];
            }
        }
    free(roots);
    return modes;
}
