#include "lower/anchors.h"
#include "support/memory.h"
#include "support/rounding.h"

/* Far out, a logarithm and a fraction cancel down to the integrand's own power of the variable. */
static slong needed_precision(const eigen_family *e, const fmpq_t point)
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

/* The integral of tau^power / poly at a point. */
static void basic_integral(fmpq_t out, const fmpq_mpoly_t poly, ulong power, const fmpq_t point,
                           slong precision, const fmpq_mpoly_ctx_t ctx)
{
    int count;
    root_term *terms = root_terms_init(&count, poly, power, precision, ctx);
    arb_ptr sum = _arb_vec_init(3), offset = sum + 1, part = sum + 2;
    for (const root_term *t = terms; t < terms + count; t++) {
        arb_set_fmpq(offset, point, precision);
        arb_sub(offset, offset, t->re, precision);
        arb_hypot(part, offset, t->im, precision);
        arb_log(part, part, precision);
        if (!arb_is_zero(t->im)) {
            arb_mul_2exp_si(part, part, 1);
            arb_div(offset, offset, t->im, precision);
            arb_atan(offset, offset, precision);
            arb_addmul(sum, offset, t->atan_weight, precision);
        }
        arb_addmul(sum, part, t->log_weight, precision);
    }
    if (arb_is_finite(sum))
        arf_get_fmpq(out, arb_midref(sum));
    _arb_vec_clear(sum, 3);
    root_terms_clear(terms, count);
}

/* Adds the logarithms of one factor to every integral that has them. */
static void add_logarithms(frac *values, const eigen_family *e, int index, ulong power, const fmpq_t point,
                           slong precision)
{
    const field *f = &e->numbers;
    bool known = false;
    fmpq_t basic;
    frac part;
    fmpq_init(basic);
    frac_init(&part, f);
    for (int n = 0; n < e->integral_count; n++)
        for (int i = 0; i < e->integrals[n].logarithm_count; i++) {
            const logarithmic_part *logarithm = &e->integrals[n].logarithms[i];
            if (logarithm->factor_index != index)
                continue;
            if (!known)
                basic_integral(basic, f->base->factors[index].poly, power, point, precision, f->base->ctx);
            known = true;
            frac_set(&part, &logarithm->numerator, f);
            poly_coefficient(part.top, logarithm->numerator.top, VAR_TAU, power, f->base->ctx);
            fmpq_mpoly_scalar_mul_fmpq(part.top, part.top, basic, f->base->ctx);
            frac_add(&values[n], &values[n], &part, f);
        }
    fmpq_clear(basic);
    frac_clear(&part, f);
}

void evaluate_integrals(frac *values, const eigen_family *e, double point)
{
    const ring *r = e->numbers.base;
    fmpq_t exact;
    fmpq_init(exact);
    rational_from_double(exact, point);
    slong precision = needed_precision(e, exact);
    for (int n = 0; n < e->integral_count; n++)
        frac_evaluate(&values[n], &e->integrals[n].rational, exact, &e->numbers);
    for (int i = 0; i < r->factor_count; i++)
        for (slong power = 0; power < fmpq_mpoly_degree_si(r->factors[i].poly, VAR_TAU, r->ctx); power++)
            add_logarithms(values, e, i, (ulong)power, exact, precision);
    fmpq_clear(exact);
}
