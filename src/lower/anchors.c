#include "lower/anchors.h"
#include "algebra/complex_roots.h"
#include "support/memory.h"
#include "support/rounding.h"

/* Far out, a logarithm and a fraction cancel down to the integrand's own power of the variable. */
static slong highest_precision(const eigen_family *e, const fmpq_t point)
{
    const ring *r = e->numbers.base;
    slong most = 0;
    for (const integral *x = e->integrals; x < e->integrals + e->integral_count; x++) {
        slong bits = poly_bits(x->rational.top);
        for (int i = 0; i < x->logarithm_count; i++) {
            int index = x->logarithms[i].factor_index;
            slong degree = fmpq_mpoly_degree_si(r->factors[index].poly, VAR_TAU, r->ctx) *
                           (2 + labs(frac_exponent(&x->rational, index)));
            bits += degree * (labs(rational_log2(point)) + poly_bits(r->factors[index].poly));
        }
        most = FLINT_MAX(most, bits);
    }
    return 256 + FLINT_MIN(most, 50000);
}

/* Sets out[j] to the integral of tau^j / poly at a point, for each j below the degree: the real part of the
   sum over the roots r of r^j log(point - r) / poly'(r), on the branches of root_term. */
static void basic_integrals(arb_ptr out, const fmpz_poly_t poly, const fmpq_t point, slong precision)
{
    slong degree = fmpz_poly_degree(poly);
    acb_srcptr roots = complex_roots(poly, precision);
    acb_ptr term = _acb_vec_init(2), part = term + 1;
    fmpz_poly_t slope;
    fmpz_poly_init(slope);
    fmpz_poly_derivative(slope, poly);
    for (acb_srcptr root = roots; root < roots + degree; root++) {
        if (arb_is_negative(acb_imagref(root)))
            continue;
        acb_set_fmpq(part, point, precision);
        acb_sub(part, part, root, precision);
        acb_zero(term);
        acb_abs(acb_realref(term), part, precision);
        arb_log(acb_realref(term), acb_realref(term), precision);
        if (!acb_is_real(root)) { /* with its conjugate */
            arb_div(acb_imagref(term), acb_realref(part), acb_imagref(root), precision);
            arb_atan(acb_imagref(term), acb_imagref(term), precision);
            acb_mul_2exp_si(term, term, 1);
        }
        arb_fmpz_poly_evaluate_acb(part, slope, root, precision);
        acb_div(term, term, part, precision);
        for (slong j = 0; j < degree; j++) {
            arb_add(out + j, out + j, acb_realref(term), precision);
            acb_mul(term, term, root, precision);
        }
    }
    fmpz_poly_clear(slope);
    _acb_vec_clear(term, 2);
}

/* The same, for numerators that are multiples of poly'. Their integrals are multiples of the logarithm of
   the monic poly, so the leading coefficient can stand for the whole, and no root is needed. */
static void logarithm_alone(arb_ptr out, const fmpz_poly_t poly, const fmpq_t point, slong precision)
{
    slong degree = fmpz_poly_degree(poly);
    arb_ptr top = out + degree - 1;
    fmpq_t value;
    fmpq_init(value);
    fmpz_poly_evaluate_fmpq(value, poly, point);
    fmpq_div_fmpz(value, value, poly->coeffs + degree);
    fmpq_abs(value, value);
    arb_set_fmpq(top, value, precision);
    arb_log(top, top, precision);
    arb_div_fmpz(top, top, poly->coeffs + degree, precision);
    arb_div_si(top, top, degree, precision);
    fmpq_clear(value);
}

/* The numerator over this factor in an integral, or NULL if it is zero. */
static const frac *numerator_over(const integral *x, int index)
{
    for (int i = 0; i < x->logarithm_count; i++)
        if (x->logarithms[i].factor_index == index && !frac_is_zero(&x->logarithms[i].numerator))
            return &x->logarithms[i].numerator;
    return NULL;
}

typedef enum { ABSENT, LOGARITHM_ALONE, OVER_ROOTS } logarithm_kind;

static logarithm_kind kind_of_logarithms(const eigen_family *e, int index)
{
    const ring *r = e->numbers.base;
    logarithm_kind kind = ABSENT;
    fmpq_mpoly_t slope, weight;
    fmpq_mpoly_init(slope, r->ctx);
    fmpq_mpoly_init(weight, r->ctx);
    fmpq_mpoly_derivative(slope, r->factors[index].poly, VAR_TAU, r->ctx);
    for (int n = 0; n < e->integral_count && kind != OVER_ROOTS; n++) {
        const frac *numerator = numerator_over(&e->integrals[n], index);
        if (numerator)
            kind = fmpq_mpoly_divides(weight, numerator->top, slope, r->ctx) ? LOGARITHM_ALONE : OVER_ROOTS;
    }
    fmpq_mpoly_clear(slope, r->ctx);
    fmpq_mpoly_clear(weight, r->ctx);
    return kind;
}

/* Replaces each tau^j by basic[j]. The sum is in integers, since every rational sum would take a long gcd. */
static void substitute_powers(fmpq_mpoly_t poly, const fmpq_poly_t basic, const fmpq_mpoly_ctx_t ctx)
{
    const slong variable = VAR_TAU;
    fmpz_mpoly_t sum, part;
    fmpz_mpoly_init(sum, ctx->zctx);
    fmpz_mpoly_init(part, ctx->zctx);
    for (ulong j = 0; j < (ulong)basic->length; j++) {
        fmpz_mpoly_get_coeff_vars_ui(part, poly->zpoly, &variable, &j, 1, ctx->zctx);
        fmpz_mpoly_scalar_mul_fmpz(part, part, basic->coeffs + j, ctx->zctx);
        fmpz_mpoly_add(sum, sum, part, ctx->zctx);
    }
    fmpz_mpoly_swap(poly->zpoly, sum, ctx->zctx);
    fmpq_mpoly_reduce(poly, ctx);
    fmpq_mpoly_scalar_div_fmpz(poly, poly, basic->den, ctx);
    fmpz_mpoly_clear(sum, ctx->zctx);
    fmpz_mpoly_clear(part, ctx->zctx);
}

/* values += the logarithms of one factor, with their basic integrals at the middles or tops of these balls.
 */
static void add_logarithms(frac *values, const eigen_family *e, int index, arb_srcptr balls, slong degree,
                           bool at_top)
{
    const field *f = &e->numbers;
    fmpq_poly_t basic;
    fmpq_t exact;
    arf_t chosen;
    frac part;
    fmpq_poly_init(basic);
    fmpq_init(exact);
    arf_init(chosen);
    frac_init(&part, f);
    for (slong j = 0; j < degree; j++) {
        if (!arb_is_finite(balls + j))
            continue;
        arf_zero(chosen);
        if (at_top)
            arf_set_mag(chosen, arb_radref(balls + j));
        arf_add(chosen, chosen, arb_midref(balls + j), ARF_PREC_EXACT, ARF_RND_DOWN);
        arf_get_fmpq(exact, chosen);
        fmpq_poly_set_coeff_fmpq(basic, j, exact);
    }
    for (int n = 0; n < e->integral_count; n++) {
        const frac *numerator = numerator_over(&e->integrals[n], index);
        if (!numerator)
            continue;
        frac_set(&part, numerator, f);
        substitute_powers(part.top, basic, f->base->ctx);
        frac_add(&values[n], &values[n], &part, f);
    }
    fmpq_poly_clear(basic);
    fmpq_clear(exact);
    arf_clear(chosen);
    frac_clear(&part, f);
}

/* Adds the logarithms of one factor to the values, and with their errors to the perturbed ones. Returns
   whether those errors are finite. */
static bool add_factor(frac *values, frac *perturbed, const eigen_family *e, int index, const fmpq_t point,
                       slong precision)
{
    const ring *r = e->numbers.base;
    logarithm_kind kind = kind_of_logarithms(e, index);
    if (kind == ABSENT)
        return true;
    fmpz_poly_t poly;
    fmpz_poly_init(poly);
    fmpz_mpoly_get_fmpz_poly(poly, r->factors[index].poly->zpoly, VAR_TAU, r->ctx->zctx);
    slong degree = fmpz_poly_degree(poly);
    arb_ptr basic = _arb_vec_init(degree);
    (kind == OVER_ROOTS ? basic_integrals : logarithm_alone)(basic, poly, point, precision);
    add_logarithms(values, e, index, basic, degree, false);
    add_logarithms(perturbed, e, index, basic, degree, true);
    bool is_finite = true;
    for (slong j = 0; j < degree; j++)
        is_finite &= arb_is_finite(basic + j);
    _arb_vec_clear(basic, degree);
    fmpz_poly_clear(poly);
    return is_finite;
}

/* Whether each coefficient is the same in both, to well past a pair of doubles. */
static bool agree(const fmpq_mpoly_t a, const fmpq_mpoly_t b)
{
    enum { BITS = 160 };
    bool same = a->zpoly->length == b->zpoly->length;
    arb_ptr ratio = _arb_vec_init(2), gap = ratio + 1;
    arb_set_fmpq(ratio, a->content, 2L * BITS);
    arb_set_fmpq(gap, b->content, 2L * BITS);
    arb_div(ratio, ratio, gap, 2L * BITS);
    for (slong t = 0; same && t < a->zpoly->length; t++) {
        arb_mul_fmpz(gap, ratio, a->zpoly->coeffs + t, 2L * BITS);
        arb_div_fmpz(gap, gap, b->zpoly->coeffs + t, 2L * BITS);
        arb_sub_ui(gap, gap, 1, 2L * BITS);
        same = arf_cmpabs_2exp_si(arb_midref(gap), -BITS) < 0;
    }
    _arb_vec_clear(ratio, 2);
    return same;
}

void evaluate_integrals(frac *values, const eigen_family *e, double point)
{
    const field *f = &e->numbers;
    int count = e->integral_count;
    frac *rational = frac_vec_init(2 * count, f), *perturbed = rational + count;
    fmpq_t exact;
    fmpq_init(exact);
    rational_from_double(exact, point);
    for (int n = 0; n < count; n++)
        frac_evaluate(&rational[n], &e->integrals[n].rational, exact, f);
    /* Far less usually cancels than could, so the precision rises only until the errors do not show. */
    slong highest = highest_precision(e, exact);
    for (slong precision = 384;; precision *= 3) {
        bool settled = true;
        for (int n = 0; n < count; n++) {
            frac_set(&values[n], &rational[n], f);
            frac_set(&perturbed[n], &rational[n], f);
        }
        for (int i = 0; i < f->base->factor_count; i++)
            settled &= add_factor(values, perturbed, e, i, exact, FLINT_MIN(precision, highest));
        for (int n = 0; n < count && settled; n++)
            settled = agree(values[n].top, perturbed[n].top);
        if (settled || precision >= highest)
            break;
    }
    fmpq_clear(exact);
    frac_vec_clear(rational, 2 * count, f);
}
