#include "graph/enclosure.h"
#include "graph/cone.h"

static void enclose_vertex(acb_t out, const vertex *v, const acb_t a, const acb_t b, const acb_t condition,
                           slong bits)
{
    /* The others arise only after the spec has been read. */
    static void (*const functions[])(acb_t, const acb_t, slong) = {
        acb_exp,  acb_log,  acb_sqrt, acb_sin,  acb_cos,   acb_tan,   acb_sinh,  acb_cosh,       acb_tanh,
        acb_sech, acb_asin, acb_acos, acb_atan, acb_asinh, acb_acosh, acb_atanh, acb_hypgeom_erf};
    static void (*const operations[])(acb_t, const acb_t, const acb_t, slong) = {[VERTEX_ADD] = acb_add,
                                                                                 [VERTEX_SUBTRACT] = acb_sub,
                                                                                 [VERTEX_MULTIPLY] = acb_mul,
                                                                                 [VERTEX_POWER] = acb_pow};
    switch (v->kind) {
    case VERTEX_NUMBER:
        acb_set_fmpq(out, v->number, bits);
        break;
    case VERTEX_INPUT:
        if (v->holds == ROLE_PI)
            acb_const_pi(out, bits);
        else
            acb_onei(out);
        break;
    case VERTEX_NEGATE:
        acb_neg(out, a);
        break;
    case VERTEX_RECIPROCAL:
        acb_inv(out, a, bits);
        break;
    case VERTEX_FUNCTION:
        functions[v->index](out, a, bits);
        break;
    case VERTEX_CHOICE:
        acb_set(out, arf_sgn(arb_midref(acb_realref(condition))) < 0 ? a : b);
        break;
    default:
        operations[v->kind](out, a, b, bits);
    }
}

void graph_enclose(acb_t out, graph *g, int root, input_value *value, const void *context, slong bits)
{
    cone c = cone_of(g, root, EVERY_VERTEX);
    acb_ptr all = _acb_vec_init(c.count + 1), values = all + 1; /* a missing operand is the one before */
    for (int i = 0; i < c.count; i++) {
        const vertex *v = &g->vertices[c.members[i]];
        if (v->kind == VERTEX_INPUT && !(v->holds & (ROLE_PI | ROLE_IMAGINARY_UNIT)))
            value(values + i, v, context);
        else
            enclose_vertex(values + i, v, values + cone_place(&c, v->left), values + cone_place(&c, v->right),
                           values + cone_place(&c, v->condition), bits);
    }
    acb_set(out, values + c.count - 1);
    _acb_vec_clear(all, c.count + 1);
    cone_clear(&c);
}
