/* Sorts the eigenvalues at the reference point into distinct ones. The compiler counted them exactly for
   general parameters; special values can merge more. */
#ifndef FSNC_CLUSTERS_H
#define FSNC_CLUSTERS_H
#include "runtime/eigen/continuation.h"

/* Labels the zero eigenvalues -1, and returns how many are left. */
static int label_zeros(const continuation *s, int *labels)
{
    const description *spec = spec_of(s->model);
    for (int zeros = 0; zeros < spec->dim; zeros++) {
        int least = -1;
        for (int i = 0; i < spec->dim; i++)
            if (labels[i] >= 0 && (least < 0 || cx_size(s->first[i]) < cx_size(s->first[least])))
                least = i;
        if (zeros >= spec->zeros && cx_size(s->first[least]) > DBL_EPSILON * DBL_EPSILON * s->norm)
            return spec->dim - zeros;
        labels[least] = -1;
    }
    return 0;
}

static void merge_labels(const continuation *s, int *labels, int distinct)
{
    const description *spec = spec_of(s->model);
    for (; distinct > 1; distinct--) {
        int kept = 0, lost = 0;
        double least = INFINITY;
        for (int i = 0; i < spec->dim; i++)
            for (int j = 0; j < i; j++) {
                if (labels[i] < 0 || labels[j] < 0 || labels[i] == labels[j])
                    continue;
                double gap = cx_size(cx_sub(s->first[i], s->first[j])) / cx_size(s->first[i]);
                if (gap < least) {
                    least = gap;
                    kept = labels[j];
                    lost = labels[i];
                }
            }
        if (distinct <= spec->distinct && least > 4 * DBL_EPSILON)
            return;
        for (int i = 0; i < spec->dim; i++)
            labels[i] = labels[i] == lost ? kept : labels[i];
    }
}

static int find_clusters(continuation *s)
{
    const description *spec = spec_of(s->model);
    int d = spec->dim, labels[MAX_UNKNOWNS] = {0}, rows = 0;
    cx means[MAX_UNKNOWNS];
    expand_at_point(&s->equations, wide_of(s->reference));
    if (!spectrum_at(s, 0, s->first))
        return HAS_POLE;
    for (int i = 0; i < d; i++)
        labels[i] = i;
    merge_labels(s, labels, label_zeros(s, labels));
    for (int label = -1; label < d && rows < d; label++) {
        cluster *c = &s->clusters[s->cluster_count];
        cx sum = cx_of(0, 0);
        for (int i = 0; i < d; i++)
            if (labels[i] == label) {
                s->member_of[i] = s->cluster_count;
                c->multiplicity++;
                sum = cx_add(sum, s->first[i]);
            }
        if (!c->multiplicity)
            continue;
        c->is_zero = label < 0;
        c->eigenvalue = means[s->cluster_count++] = cx_scale(sum, c->is_zero ? 0 : 1.0 / c->multiplicity);
        c->first_function = s->function_count;
        c->first_row = rows;
        s->function_count += 2 + 2 * d * c->multiplicity;
        rows += c->multiplicity;
    }
    s->is_merged = s->cluster_count < spec->distinct + (spec->zeros > 0);
    for (int i = 0; i < s->cluster_count; i++)
        if (is_self_conjugate(means, s->cluster_count, i))
            s->clusters[i].eigenvalue.im = 0;
    return SUCCESS;
}

#endif
