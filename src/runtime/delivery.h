/* Hands solve's results to the caller, point by point, after checking their estimated errors. */
#ifndef FSNC_DELIVERY_H
#define FSNC_DELIVERY_H
#include "instance.h"
#include "state.h"
#include <stddef.h>

/* A requested point, and its place in the caller's arrays. */
typedef struct {
    double tau;
    size_t index;
} stop;

typedef struct {
    const description *spec;
    double *f, *df;
    double scale; /* by which the initial values were divided */
    double tolerance;

    const stop *stops; /* ascending */
    ptrdiff_t next, left;
    int direction;

    vec *values, *slopes; /* of the point in hand */
    double worst;         /* the largest error of any component, relative to its own size */
    int status;
} delivery;

static void fill_with_nan(double *values, size_t first, size_t count)
{
    for (size_t i = 2 * first; values && i < 2 * (first + count); i++)
        values[i] = NAN;
}

static void fail_point(const description *spec, double *f, double *df, size_t index)
{
    fill_with_nan(f, index * spec->size, spec->size);
    fill_with_nan(df, index * spec->size, spec->size);
}

/* The pending stop at this distance in the queue. */
INLINE const stop *pending(const delivery *out, ptrdiff_t ahead)
{
    return &out->stops[out->next + ahead * out->direction];
}

static inline ptrdiff_t stops_up_to(const delivery *out, double tau)
{
    ptrdiff_t count = 0;
    while (count < out->left && (pending(out, count)->tau - tau) * out->direction <= 0)
        count++;
    return count;
}

static inline void drop_stops(delivery *out, ptrdiff_t count)
{
    out->next += count * out->direction;
    out->left -= count;
}

/* `rate` turns slopes into amplitudes; `drift` is a relative error beyond the shadows. */
static int judge_point(delivery *out, double rate, double drift)
{
    double amplitude = 0, error = 0, own = 0;
    for (int c = 0; c < out->spec->size; c++) {
        double size = value_size(out->values[c]) + value_size(out->slopes[c]) / rate;
        double doubt = shadow_size(out->values[c]) + shadow_size(out->slopes[c]) / rate + drift * size;
        if (!is_finite((size + value_size(out->slopes[c])) * out->scale))
            return OUT_OF_RANGE;
        /* An output may be a small difference of large terms; it is allowed three digits less. */
        int is_output = c >= out->spec->dim;
        amplitude = is_output ? amplitude : greater(amplitude, size);
        error = greater(is_output ? doubt / 1000 * lesser(1, amplitude / size) : doubt, error);
        own = size > 0 ? greater(own, doubt / size / (is_output ? 100 : 1)) : own;
        if (!is_finite(doubt))
            return OUT_OF_PRECISION;
    }
    if (amplitude < 1e-280)
        return OUT_OF_RANGE;
    out->worst = greater(out->worst, own);
    return error <= out->tolerance * amplitude ? SUCCESS : OUT_OF_PRECISION;
}

/* Writes the point in hand, or NaN. */
static int deliver(delivery *out, size_t index, double rate, double drift)
{
    int status = judge_point(out, rate, drift), size = out->spec->size;
    if (status) {
        out->status = int_max(out->status, status);
        fail_point(out->spec, out->f, out->df, index);
        return status;
    }
    for (int i = 0; i < 2 * size; i++) {
        out->f[2 * index * size + i] = LANE(out->values[i / 2], i % 2) * out->scale;
        if (out->df)
            out->df[2 * index * size + i] = LANE(out->slopes[i / 2], i % 2) * out->scale;
    }
    return SUCCESS;
}

#endif
