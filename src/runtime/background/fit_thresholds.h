/* The thresholds by which a table is fitted. "Noise" is the standard deviation of one row. */
#ifndef FSNC_FIT_THRESHOLDS_H
#define FSNC_FIT_THRESHOLDS_H

enum {
    FIT_FEWEST_ROWS = 4, /* distinct ones */
    FIT_MOST_ROWS = 1000000,
    FIT_PROBE_ROWS = 64,    /* on which the scales of the two axes are compared */
    FIT_NOISY_ROWS = 30,    /* fewer cannot tell noise from shape, and are believed to their last digit */
    FIT_SPARSE_ROWS = 64,   /* up to here, noise must show at every order of differences */
    FIT_NOISE_BLOCK = 32,   /* differences in one local estimate of the noise */
    FIT_MOST_DIGITS = 13,   /* beyond these, rounding is measured like any other noise */
    FIT_ECHO_SPANS = 8,     /* how far a misfit disturbs the spline */
    FIT_PATIENT_ROUNDS = 60 /* of splitting only the worst segments of each neighbourhood */
};

#define FIT_SAME_VALUE 1e-5     /* relative: two rows at one point may differ by this */
#define FIT_WIDE_RANGE 30.0     /* of values that may be noisy: beyond it, their logarithm is fitted */
#define FIT_PREFER_PLAIN 0.9    /* a logarithm must bring the cost of the fit down to this */
#define FIT_ARITHMETIC 1e-15    /* relative: the noise of the fit's own sums */
#define FIT_CLOSE_ENOUGH 1e-12  /* relative: no knot is added to come nearer than this */
#define FIT_LARGEST_WIGGLE 1e-7 /* relative: ripples that the rows resolve are real above this */
#define FIT_SIGNIFICANT 5.0     /* standard deviations in the mean residual of a run of rows */
#define FIT_ROUNDING_BAND 0.65  /* of the last digit: a row this near the fit has no more to say */
#define FIT_SPLIT_SHARE 0.4     /* of the worst misfit nearby; less may be that one's echo */
#define FIT_BREAK_PEAK 8.0      /* times the usual difference: look for a kink here */
#define FIT_BREAK_CLEAN 2.0     /* times the noise: one side of a kink is smooth */
#define FIT_BREAK_CONTRAST 16.0 /* the misfit across a kink, over that of sides smooth to their noise */
#define FIT_BREAK_SHARP 1e3     /* the same, for sides that the rows resolve less well */
#define FIT_SWING 3.0           /* times the bulge between two rows that their neighbours suggest */

#endif
