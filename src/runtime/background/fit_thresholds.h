/* The thresholds by which a table is fitted. "Noise" is the standard deviation of one row. */
#ifndef FSNC_FIT_THRESHOLDS_H
#define FSNC_FIT_THRESHOLDS_H

enum {
    FIT_FEWEST_ROWS = 4, /* distinct ones */
    FIT_MOST_ROWS = 1000000,
    FIT_PROBE_ROWS = 64,  /* on which the scales of the two axes are compared */
    FIT_NOISY_ROWS = 30,  /* fewer cannot tell noise from shape, and are believed to their last digit */
    FIT_SPARSE_ROWS = 64, /* up to here, noise must show at every order of differences */
    FIT_NOISE_BLOCK = 32, /* differences in one local estimate of the noise */
    FIT_MOST_DIGITS = 13, /* beyond these, rounding is measured like any other noise */
    FIT_SPACING_ROWS = 3, /* gaps that show the spacing on one side of a row */
    FIT_ECHO_SPANS = 8,   /* how far a misfit disturbs the spline */
    FIT_FAR_SPANS = 32,   /* and how far its cause may lie, where rows with little noise stiffen the spline */
    FIT_PATIENT_ROUNDS = 60 /* of splitting only the worst segments of each neighbourhood */
};

#define FIT_SAME_VALUE 1e-5     /* relative: two rows at one point may differ by this */
#define FIT_WIDE_RANGE 30.0     /* of values that may be noisy: beyond it, their logarithm is fitted */
#define FIT_PREFER_PLAIN 0.9    /* a logarithm must bring the cost of the fit down to this */
#define FIT_ARITHMETIC 1e-15    /* relative: the noise of the fit's own sums */
#define FIT_ARITHMETIC_BAND 8.0 /* times that: how far they can err together */
#define FIT_CLOSE_ENOUGH 1e-12  /* relative: no knot is added to come nearer than this */
#define FIT_LARGEST_WIGGLE 1e-7 /* relative: ripples that the rows resolve are real above this */
#define FIT_SIGNIFICANT 5.0     /* standard deviations in the mean residual of a run of rows */
#define FIT_ROUNDING_BAND 0.65  /* of the last digit: a row this near the fit has no more to say */
#define FIT_SPLIT_SHARE 0.4     /* of the worst misfit nearby; less may be that one's echo */
#define FIT_BREAK_PEAK 8.0      /* times the usual difference: look for a kink here */
#define FIT_BREAK_CLEAN 2.0     /* times the noise: one side of a kink is smooth */
#define FIT_BREAK_CONTRAST 16.0 /* the misfit across a kink, over that of sides smooth to their noise */
#define FIT_BREAK_SHARP 1e3     /* the same, for sides that the rows resolve less well */
#define FIT_BREAK_MISS 8.0      /* a side misses the rows past a break by so many times its own doubt there */
#define FIT_WIDEST_BREAK 12.0   /* a gap at or beside a break, over the usual one of either side */
#define FIT_SPACING_CHANGE 4.0  /* a greater one may be a place to cut the spline */
#define FIT_OVERSHOOT 0.1       /* of the rise from one row to the next: the spline is farther outside both */
#define FIT_STRAY 30.0          /* times the spread of local polynomials: the spline is farther from them */
#define FIT_WOBBLE 4.0 /* times its distance from one of lower degree: a spline is no worse than this */
#define FIT_NOTABLE_DOUBT 1e-4 /* relative: from here on, that second spline is worth its time */
#define FIT_GAP_COST 4.0 /* in segments: of a wide gap across which the function bends by its own size */
#define FIT_OWN_ROUNDING                                                                                     \
    10.0              /* a row whose rounding is so much under the noise nearby may have only that           \
                       */
#define FIT_SWING 3.0 /* times the bulge between two rows that their neighbours suggest */

#endif
