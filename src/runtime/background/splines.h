/* The least-squares spline on given knots. Each span keeps the triangle of its own rows, so a new knot costs
   only the rows of the span that it splits. */
#ifndef FSNC_SPLINES_H
#define FSNC_SPLINES_H
#include "runtime/background/fit_samples.h"
#include "runtime/background/least_squares.h"

typedef struct {
    int first, last; /* the rows at its knots; the last is the next span's, if there is one */
    int is_reduced, splits;
    double centre, half, misfit;
    double c[FIT_TERMS];
    fit_triangle rows;
} spline_span;

typedef struct {
    int terms, count;
    int first, last;
    spline_span *spans;
} fit_spline;

/* The B-splines that live on one span, as polynomials, and the row of the banded triangle that it ends. */
typedef struct {
    double basis[FIT_TERMS][FIT_TERMS], band[FIT_TERMS + 1];
} span_work;

static double fit_polynomial(const double *c, double x)
{
    double sum = 0;
    for (int j = FIT_TERMS - 1; j >= 0; j--)
        sum = sum * x + c[j];
    return sum;
}

static double span_value(const spline_span *p, double u)
{
    return fit_polynomial(p->c, (u - p->centre) / p->half);
}

static void place_span(spline_span *p, const fit_samples *s, int first, int last)
{
    p->first = first;
    p->last = last;
    p->is_reduced = p->splits = 0;
    p->half = (s->u[last] - s->u[first]) / 2;
    p->centre = s->u[first] + p->half;
}

/* The recurrence of Cox and de Boor, on coefficients. */
static void span_basis(const fit_spline *f, const fit_samples *s, int index, span_work *w)
{
    const spline_span *p = &f->spans[index];
    double below[FIT_TERMS], above[FIT_TERMS];
    for (int j = 0; j < f->terms; j++) {
        below[j] = (s->u[f->spans[fit_clamp(index - j, 0, index)].first] - p->centre) / p->half;
        above[j] = (s->u[f->spans[fit_clamp(index + j, 0, f->count - 1)].last] - p->centre) / p->half;
    }
    memset(w->basis, 0, sizeof w->basis);
    w->basis[0][0] = 1;
    for (int degree = 1; degree < f->terms; degree++) {
        double *carried = w->basis[degree];
        for (int b = 0; b < degree; b++) {
            double lo = below[degree - 1 - b], hi = above[b], scale = 1 / (hi - lo), lower = 0;
            for (int j = 0; j <= degree; j++) {
                double share = w->basis[b][j] * scale;
                w->basis[b][j] = carried[j] + hi * share - lower;
                carried[j] = lower - lo * share;
                lower = share;
            }
        }
    }
}

/* One span needs no B-splines, and drops the high terms that are only noise. */
static void fit_lone_span(spline_span *p, int terms)
{
    int kept = terms;
    while (kept > 1 && fabs(p->rows.r[kept - 1][terms]) < 2.5)
        kept--;
    memset(p->c, 0, sizeof p->c);
    for (int j = kept - 1; j >= 0; j--) {
        double sum = p->rows.r[j][terms];
        for (int k = j + 1; k < kept; k++)
            sum -= p->rows.r[j][k] * p->c[k];
        p->c[j] = sum / p->rows.r[j][j];
    }
}

/* Adds a span's rows to the triangle of its B-splines. */
static void absorb_span(fit_triangle *t, int terms, const spline_span *p, const span_work *w)
{
    fit_equations e;
    for (int i = 0; i < terms; i++) {
        for (int b = 0; b < terms; b++) {
            double sum = 0;
            for (int j = i; j < terms; j++)
                sum += p->rows.r[i][j] * w->basis[b][j];
            e.column[b][i] = sum;
        }
        e.column[terms][i] = p->rows.r[i][terms];
    }
    (void)absorb_equations(t, terms, &e, terms);
}

/* Moves the first row of the triangle to the band, and makes room for the next B-spline. */
static void retire_unknown(fit_triangle *t, int terms, double *band)
{
    memcpy(band, t->r[0], sizeof t->r[0]);
    for (int i = 0; i + 1 < terms; i++) {
        for (int j = i; j + 1 < terms; j++)
            t->r[i][j] = t->r[i + 1][j + 1];
        t->r[i][terms - 1] = 0;
        t->r[i][terms] = t->r[i + 1][terms];
    }
    memset(t->r[terms - 1], 0, sizeof t->r[0]);
}

/* `work` has room for count + terms elements. */
static void fit_spans(fit_spline *f, const fit_samples *s, span_work *work)
{
    int terms = f->terms, unknowns = f->count + terms - 1;
    for (int i = 0; i < f->count; i++) {
        spline_span *p = &f->spans[i];
        if (!p->is_reduced)
            (void)polynomial_triangle(&p->rows, terms, p->last - p->first + (p->last == f->last),
                                      s->u + p->first, s->y + p->first, s->noise + p->first, p->centre,
                                      p->half);
        p->is_reduced = 1;
    }
    if (f->count == 1) {
        fit_lone_span(f->spans, terms);
        return;
    }
    fit_triangle t;
    memset(&t, 0, sizeof t);
    for (int i = 0; i < unknowns; i++) {
        if (i < f->count) {
            span_basis(f, s, i, &work[i]);
            absorb_span(&t, terms, &f->spans[i], &work[i]);
        }
        retire_unknown(&t, terms, work[i].band);
    }
    double weights[FIT_TERMS] = {0};
    for (int i = unknowns - 1; i >= 0; i--) {
        double sum = work[i].band[terms];
        for (int b = terms - 1; b > 0; b--) {
            weights[b] = weights[b - 1];
            sum -= work[i].band[b] * weights[b];
        }
        weights[0] = sum / work[i].band[0];
        /* The B-splines sum to one: without their common part, the derivatives round less. */
        for (int j = 0; j < FIT_TERMS && i < f->count; j++) {
            double c = 0, common = weights[terms / 2];
            for (int b = 0; b < terms; b++)
                c += (weights[b] - common) * work[i].basis[b][j];
            f->spans[i].c[j] = j ? c : c + common;
        }
    }
}

#endif
