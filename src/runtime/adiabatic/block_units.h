/* Units for the members of a cluster. Close rates can have a large coupling, as a slow unknown has with its
   source, and a small error in the opposite entry of the block is then multiplied by that. In units that make
   every entry about as small as the cluster's spread, an error does no more than its own size. */
#ifndef FSNC_BLOCK_UNITS_H
#define FSNC_BLOCK_UNITS_H
#include "runtime/adiabatic/collocation.h"
#include "runtime/adiabatic/splitting.h"

INLINE double fair_coupling(const splitting *s) { return greater(LEAST_FAIR_COUPLING, s->widest); }

/* The largest size of an entry at any node. */
INLINE double entry_extent(const vec_cx *entry, int stride)
{
    double size = 0;
    for (int node = 0; node < GAUSS_NODES; node++)
        size = greater(size, cx_size(node_value(entry, stride, node)));
    return size;
}

/* Raises the unit of whatever is driven too hard, as in the search for a longest path. `sizes` is scratch. */
static void find_block_units(const splitting *s, const vec_cx *blocks, double *sizes, double *units)
{
    const int n = s->count;
    for (int j = 0; j < n; j++)
        units[j] = 1;
    for (int i = 0; i < n && s->has_blocks; i++)
        for (int j = s->first[i]; j < s->end[i]; j++)
            sizes[i * n + j] = i == j ? 0 : entry_extent(blocks + i * n + j, n * n) / fair_coupling(s);
    for (int round = 1; round < n && s->has_blocks; round++)
        for (int i = 0; i < n; i++)
            for (int j = s->first[i]; j < s->end[i] && round < s->end[i] - s->first[i]; j++)
                if (sizes[i * n + j] * units[j] > units[i])
                    units[i] = times_two_to(2, binary_exponent(sizes[i * n + j] * units[j]));
}

/* The factor on the errors of the block that begins at `first`, for couplings that are still large in
   those units. */
static double block_amplification(const splitting *s, const vec_cx *blocks, int first)
{
    const int n = s->count, end = s->end[first];
    double excess = 1;
    for (int i = first; i < end && end - first > 1; i++)
        for (int j = first; j < end; j++)
            excess = greater(excess, entry_extent(blocks + i * n + j, n * n) / (2 * fair_coupling(s)));
    return excess * excess;
}

#endif
