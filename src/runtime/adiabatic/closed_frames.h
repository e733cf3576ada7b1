/* The eigenvectors at the nodes in closed form, for one oscillator with or without a source. They spare
   Newton's method its rounds. The matrices are in a basis that makes them diagonal at the centre. */
#ifndef FSNC_CLOSED_FRAMES_H
#define FSNC_CLOSED_FRAMES_H
#include "runtime/adiabatic/collocation.h"
#include "runtime/adiabatic/lane_matrices.h"

/* Two eigenvalues, in columns p and q, have a closed form. Its root, of a number near 1, comes from Heron's
   rule. */
INLINE void guess_frames_of_two(vec_cx *frames, const vec_cx *matrix, int n, int p, int q)
{
    enum { ROUNDS = 5 };
    const int pp = p * n + p, pq = p * n + q, qp = q * n + p, qq = q * n + q;
    const vec_cx one = splat_cx(cx_of(1, 0));
    vec_cx squares[NODE_GROUPS], roots[NODE_GROUPS];
    for (int g = 0; g < NODE_GROUPS; g++) {
        const vec_cx *m = matrix + n * n * g,
                     unit = vec_cx_scale(vec_cx_inverse(vec_cx_sub(m[pp], m[qq])), 2);
        vec_cx *frame = frames + n * n * g;
        frame[pp] = frame[qq] = one;
        frame[pq] = vec_cx_mul(vec_cx_scale(m[pq], -1), unit);
        frame[qp] = vec_cx_mul(m[qp], unit);
        squares[g] = vec_cx_sub(one, vec_cx_mul(frame[pq], frame[qp]));
        roots[g] = vec_cx_scale(vec_cx_add(one, squares[g]), 0.5);
    }
    for (int round = 1; round < ROUNDS; round++)
        for (int g = 0; g < NODE_GROUPS; g++)
            roots[g] = vec_cx_scale(vec_cx_addmul(roots[g], squares[g], vec_cx_inverse(roots[g])), 0.5);
    for (int g = 0; g < NODE_GROUPS; g++) {
        const vec_cx share = vec_cx_inverse(vec_cx_add(one, roots[g]));
        vec_cx *frame = frames + n * n * g;
        frame[pq] = vec_cx_mul(frame[pq], share);
        frame[qp] = vec_cx_mul(frame[qp], share);
    }
}

/* A source adds the eigenvalue 0. Its column follows by Cramer's rule, and is the only one with an entry in
   `reaches`, the source's row of the basis. */
INLINE void guess_driven_frames(vec_cx *frames, const vec_cx *matrix, const cx *reaches)
{
    const int n = 3;
    int z = 0;
    for (int j = 1; j < n; j++)
        z = cx_size(reaches[j]) > cx_size(reaches[z]) ? j : z;
    const int p = (z + 1) % n, q = (z + 2) % n;
    memset(frames, 0, sizeof(vec_cx) * NODE_GROUPS * n * n);
    guess_frames_of_two(frames, matrix, n, p, q);
    for (int at = 0; at < NODE_GROUPS * n * n; at += n * n) {
        const vec_cx *upper = matrix + at + p * n, *lower = matrix + at + q * n;
        const vec_cx inverse = vec_cx_inverse(lanes_minor(upper, lower, p, q));
        frames[at + p * n + z] = vec_cx_mul(lanes_minor(upper, lower, q, z), inverse);
        frames[at + q * n + z] = vec_cx_mul(lanes_minor(upper, lower, z, p), inverse);
        frames[at + z * n + z] = splat_cx(cx_of(1, 0));
    }
}

#endif
