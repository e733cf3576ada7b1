#include "series/numerical_structure.h"
#include "graph/enclosure.h"

enum { BITS = 320, EQUAL_BITS = 150 };

static void arbitrary_value(acb_t out, const vertex *input, const void *context)
{
    const spec_model *m = context;
    const double share = (double)(input->fingerprint % 1000003) / 1000003;
    acb_zero(out);
    if (input->holds & (ROLE_VARIABLE | ROLE_PARAMETER))
        acb_set_fmpq(out, input->holds == ROLE_VARIABLE ? m->reference : m->defaults + input->index, BITS);
    acb_t offset;
    acb_init(offset);
    acb_set_d(offset, acb_is_zero(out) ? (0.5 + share) / (input->holds == ROLE_VARIABLE ? 1024 : 1)
                                       : (0.5 + share) / 1024);
    if (!acb_is_zero(out))
        acb_mul(offset, offset, out, BITS);
    acb_add(out, out, offset, BITS);
    acb_clear(offset);
}

/* Returns false if an entry is not finite. */
static bool enclose_matrices(acb_mat_t a, acb_mat_t b, const spec_model *m)
{
    acb_t value;
    acb_init(value);
    bool is_finite = true;
    for (const model_entry *e = m->entries; e < m->entries + m->entry_count && e->row < m->dim; e++) {
        const bool leads = is_leading(m, e);
        if (!leads && (m->without_series || e->k_power != 2))
            continue;
        graph_enclose(value, (graph *)&m->expressions, e->vertex, arbitrary_value, m, BITS);
        if (e->is_imaginary)
            acb_mul_onei(value, value);
        acb_mul_2exp_si(value, value, leads ? 20L * e->k_power : 0);
        acb_ptr to = leads ? acb_mat_entry(a, e->row, e->column) : acb_mat_entry(b, e->row, e->column);
        acb_add(to, to, value, BITS);
        is_finite &= acb_is_finite(value);
    }
    acb_clear(value);
    return is_finite;
}

static void count_eigenvalues(int *distinct, int *zeros, const acb_mat_t matrix)
{
    const slong d = acb_mat_nrows(matrix);
    acb_ptr values = _acb_vec_init(d + 1), gap = values + d;
    mag_t size, least;
    mag_init(size);
    mag_init(least);
    acb_mat_approx_eig_qr(values, NULL, NULL, matrix, NULL, 0, BITS);
    for (slong i = 0; i < d; i++) {
        acb_get_mag(size, values + i);
        mag_max(least, least, size);
    }
    mag_mul_2exp_si(least, least, -EQUAL_BITS);
    for (slong i = *distinct = 0; i < d; i++) {
        slong j = -1; /* zero comes first */
        for (acb_get_mag(size, values + i); mag_cmp(size, least) > 0 && ++j < i; acb_get_mag(size, gap))
            acb_sub(gap, values + i, values + j, BITS);
        *zeros += j < 0;
        *distinct += j == i;
    }
    mag_clear(size);
    mag_clear(least);
    _acb_vec_clear(values, d + 1);
}

bool examine_numerically(int *distinct, int *zeros, const spec_model *m)
{
    acb_mat_t a, b;
    acb_mat_init(a, m->dim, m->dim);
    acb_mat_init(b, m->dim, m->dim);
    *distinct = m->dim;
    *zeros = 0;
    const bool is_finite = enclose_matrices(a, b, m), is_regular = !is_finite || acb_mat_solve(b, a, b, BITS);
    if (is_finite && is_regular && !m->without_series && m->dim > 1)
        count_eigenvalues(distinct, zeros, b);
    acb_mat_clear(a);
    acb_mat_clear(b);
    return is_regular;
}
