/* Every threshold that is a matter of judgement, with its reason. Those under "Errors" decide whether a
   result is trusted. Most of the others only trade speed, since the error of each choice is estimated
   afterwards. */
#ifndef FSNC_TUNING_H
#define FSNC_TUNING_H

/* Range. The limits leave room for the error of a number, and for one step's growth. */
#define TINY 1e-280
#define HUGE_STATE 1e295
/* A Taylor model's own exponent is clamped, so that sums of two stay in an int. */
#define LARGEST_EXPONENT 100000000
/* Below this the exponential is zero, whatever its phase. */
#define UNDERFLOWING_GROWTH (-800.0)
/* A place in [-1, 1] that no symmetry singles out. */
#define ANY_POINT 0.318

/* Errors. A point passes if its estimated error is this many times under its bound. */
#define ERROR_MARGIN 2.0
/* An output may be a small difference of large terms, so it is promised three digits less. */
#define OUTPUT_ALLOWANCE 1000.0
/* Its coefficient has a root at a point if it is lost in rounding there, and this share of the variable away
   that rounding is under the second number times its value. */
#define ROOT_NEIGHBOUR 1e-6
#define ROOT_CONTRAST 1e-12
/* The first term that a Taylor step omits stands for all: they fall by STEP_SHARE or faster. */
#define REMAINDER_FACTOR 3.0
/* eval refuses a phase that is less certain, in radians, or a reduced state, relative to its size. */
#define LARGEST_PHASE_ERROR 1e-6
#define LARGEST_REDUCED_ERROR 1e-9
/* And an output that is less certain, relative to itself or to the normalised unknown. */
#define LARGEST_OUTPUT_ERROR 1e-9
/* Relative errors of a phase: of a constant frequency in vector lanes, and of the Gauss rule. */
#define CONSTANT_PHASE_ERROR 1e-23
#define REFINED_PHASE_ERROR 1e-20
/* A frequency is constant if its tables agree to the first, and two precise values to the second. */
#define ROUGHLY_CONSTANT 1e-13
#define EXACTLY_CONSTANT 1e-27
#define LARGEST_REFINEMENT 1e-8
/* A closed integral that was reached through sums this much larger than itself is no result. */
#define LOST_CONSTANT 1e5
/* Errors are followed to first order, which fails for an equation with this share of rounding. */
#define LOST_EQUATION 0.01
/* A jump counts this share of each panel's error as drift, but all that noisy coefficients do is drift. */
#define PANEL_DRIFT 0.25
#define NOISY_COEFFICIENT_MARGIN (1 / PANEL_DRIFT)
/* Past so many radians to each side of a panel, the noise in a prefactor's slope is lost in the mode's own.
 */
#define QUICK_PANEL_PHASE 50.0
/* A panel whose series is this much worse than at the start of a jump may mix the modes. */
#define FEATURE_CONTRAST 30.0

/* The error budget of a first run, as shares of the tolerance. Steps gain digits cheaply, and their errors
   are amplified most, as they come first. Loose tolerances are capped, since estimates need small errors. */
#define STEP_BUDGET 1e-5
#define JUMP_BUDGET 0.025
#define LARGEST_STEP_ERROR 1e-8
#define LARGEST_JUMP_ERROR 1e-6
/* A phase is integrated in double-double if its rounding on one panel would be this many jump budgets. */
#define PHASE_SHARE 4.0
/* A later run aims this far below what would just do, and at first gives the series at most the second. */
#define RETRY_MARGIN 8.0
#define FIRST_JUMP_GAIN 1000.0
/* Precise steps gain digits so cheaply that they aim lower still. */
#define PRECISE_MARGIN 1e-3
/* A small component that misses its own bound by this much is run again, if steps have digits to gain. */
#define OWN_EXCESS 2.0
#define OWN_WORK 4.0 /* times that of the first run, at most */
#define ROOMY_STEP_ERROR 1e-13
/* What a step can reach in doubles, and in double-double. */
#define PLAIN_STEP_ERROR 1e-15
#define LEAST_STEP_ERROR 1e-30
/* In multiplications: a few seconds. */
#define WORK_LIMIT 2e9
/* Points of a jump by formulas that share one bound on their errors. */
#define POINTS_TOGETHER 256
/* Wavenumbers jump in a group toward so many points at most, and through so many turns: the phase of its
   lanes is good to CONSTANT_PHASE_ERROR, which is then under rounding. */
enum { GROUP_POINTS = 8 };
#define GROUP_TURNS 1e8
/* Steps alone give up if, at their present length, they would need this many times the limit. */
#define HOPELESS_WORK 100.0
/* Where the series fails, so many panels ahead are looked at, to know when to ask it again. */
#define PANELS_AHEAD 8
/* With no more points than this on a stretch, each gets its own error estimate. */
#define FEW_POINTS 3
/* With more, the outputs' coefficients are expanded once, to so many terms and this much beyond the points.
 */
#define SPAN_TERMS 32
#define SPAN_STRETCH 1.01

/* Taylor steps. The cost of a given distance is least near these many terms for each bit of accuracy. */
enum { LEAST_STEP_TERMS = 10, PLAIN_STEP_TERMS = 34, MOST_STEP_TERMS = 44 };
#define TERMS_A_BIT 0.45
/* About how many radians a step covers. */
#define STEP_PHASE 3.0
/* A growth by 2^n has a mean over the step of about 2^n / (1 + n ln 2). This is a little under ln 2. */
#define MEAN_GROWTH_SHARE 0.6
/* A step goes at most this share of the way to the nearest singular point. */
#define STEP_SHARE 0.7
/* The next expansion is this much wider than the last step: away from a pole, steps grow by that. */
#define STEP_STRETCH 1.7
/* An expansion that is far wider than its step has loose bounds, and is made again. */
#define LEAST_STEP 0.125
/* By how much an expansion that overflows is narrowed, and how often anything is. */
#define OVERFLOW_SHRINK 1e-4
#define MOST_STEP_TRIES 200
/* What has stalled the steps lies within this share of the variable. */
#define STALL_DISTANCE 1e-11
/* After so many steps, the budget of each falls as their number grows, which keeps the sum bounded. */
#define MANY_STEPS 100.0
/* The fundamental matrix carries errors only, so two digits of it are enough. */
#define FUNDAMENTAL_ACCURACY 1e-2
/* Below these shares, of the other unknowns and of the accuracy, an unknown and a term do not count. */
#define NEGLIGIBLE_UNKNOWN 1e-25
#define NEGLIGIBLE_TERM 0.01
/* A reduced step inverts its fundamental matrix, which loses digits as that grows. */
#define REDUCED_GROWTH 16.0
/* Multiplications for each entry of M: a tabled cell, a step, and entering and leaving the series. */
#define CELL_COST 20.0
#define STEP_COST 200.0
#define JUMP_COST 200.0
/* So many terms of a series show its nearest root well enough. */
#define ROOT_TERMS 17
/* Tabled transfer matrices serve systems of up to so many components. A cell spans at most this share of the
   way to a singular point, and so many radians, or e-folds of growth, to each side of its centre. */
#define LARGEST_TABLED_SYSTEM 8
#define CELL_SHARE 0.37
#define CELL_PHASE 3.0
#define CELL_GROWTH 16.0
/* An adiabatic interval has nothing to gain over a cell of this growth, unless growth has halved it often. */
#define QUIET_GROWTH 6.0
#define QUIET_HALVINGS 2
/* Its series in x are cut where they reach this share of their sum, and their rounding is the second. Taking
   coefficients from a parent, or interpolating in k, may cost at most the third times that. */
#define CELL_TRUNCATION 1e-16
#define CELL_ROUNDING 2.5e-16
#define LARGEST_CELL_LOSS 8.0
/* Terms of the equations that cancel leave this share of that rounding of their sum without signs. */
#define CELL_EQUATION_SHARE 0.25
/* The terms of its coefficients, and of its solutions: at first, more for the largest table, and at most. */
enum { COEFFICIENT_TERMS = 36, FIRST_CELL_TERMS = 19, FAST_CELL_TERMS = 29, MOST_CELL_TERMS = 45 };
/* Past so many radians on the widest cell, the series or an adiabatic interval is the way. */
#define LONGEST_CELL_PHASE 400.0
/* While k splits the widest cells into no more parts than this for each unknown, the series would not pay. */
#define HOPELESS_SPLIT 2.4
/* The solver counts its work after so many. And a table that fails by noise fails on every half as well. */
enum { MOST_CELLS_IN_A_ROW = 1000, MOST_TABLE_FAILURES = 4 };
/* An octave is halved at most so often in search of a usable cell, and no cell is under this share of the
   variable. The variable, the state and k keep within the last, so that squared errors are in range. */
#define MOST_CELL_DEPTH 40
#define LEAST_CELL 1e-13
#define CELL_RANGE 1e60
/* A model keeps so many bytes of cells; beyond that each call builds its own. */
#define CELL_MEMORY 33554432
/* A store starts as if this large. Once glibc has freed such a block, it keeps a closed model's pages for the
   next open, which saves a fifth of its time. What is not touched costs nothing. */
#define CELL_HEAD_START 3000000
/* Coefficients that lose more than this many roundings are tabulated from double-double. */
#define TOLERABLE_CANCELLATION 64.0

/* Adiabatic intervals. Rates and gaps are in radians to each side of the centre. One is first tried after so
   many radians of steps, and after a failure waits for the second number, times the third for each further
   failure. */
#define FIRST_PATIENCE 24.0
#define CELL_PATIENCE 25.0 /* in its place among cells, which make the wait cheap, for each entry of M */
#define SERIES_WAIT 80.0   /* none is tried if the series takes over within so many radians */
#define LEAST_PATIENCE 12.0
#define PATIENCE_GROWTH 1.3
/* Nor is one if more than FEW_POINTS points come within so many radians: steps give points far more cheaply.
 */
#define DENSE_POINTS_PHASE 12.0
/* Two rates are kept apart if their gap is at least the first, changes by at most the second times itself,
   and has gap^2 / gap' of the third for each e-fold of accuracy. */
#define LEAST_GAP 12.0
#define GAP_CHANGE 2.0
#define ADIABATIC_RATIO 2.0
/* A cluster spreads over at most this share of the way to the next, and so many radians. It is stepped, which
   pays only if some rate is the third number times its spread. */
#define CLUSTER_SHARE 0.4
#define WIDEST_CLUSTER 60.0
#define BLOCK_GAIN 4.0
/* A coupling within a cluster amplifies errors little if it is under the spread, or under this. */
#define LEAST_FAIR_COUPLING 2.0
/* Squares of rates must be in range. */
#define LARGEST_RATE 1e100
/* An interval spans at most this share of the way to a singular point, and is stretched so much to reach the
 * goal. */
#define INTERVAL_SHARE 0.7
#define INTERVAL_STRETCH 1.1
/* One that is so many times as long as an end is far from zero looks for edges from that end too. */
#define LOPSIDED_INTERVAL 4.0
/* Its errors go roughly as this power of its length, and rounding keeps them above the second number. */
#define INTERVAL_POWER 16.0
#define LEAST_INTERVAL_ERROR 2e-14
/* The frames need not be exact, since the Riccati equation takes what is left: they are found to the first
   share of the accuracy. Under the second, a change that no longer falls is rounding. */
#define FRAME_ACCURACY 0.01
#define SETTLED_FRAME 1e-4
#define MOST_DECOUPLING_ROUNDS 40
/* The error of a polynomial is this share of its last two Legendre coefficients. Up to the second number
   times the rounding of the values, those are noise. The Gauss rule gains at most the third over them. */
#define BASIS_TAIL_SHARE 0.5
#define NOISY_TAIL 16.0
#define LEAST_QUADRATURE_GAIN 1e-8
/* A faint ripple in resonance excites more than the least term of a series shows: by about the radians of one
   interval, panel or stretch, and in step from each to the next. Only long chains of them can add up to much.
   Under the last number, a term is rounding. */
#define RESONANT_PHASE 20.0
enum { MANY_INTERVALS = 32, MANY_PANELS = 200 };
#define RESONANT_NOISE 2e-14
/* Multiplications: of an attempt in doubles and in double-double, for each n^3 of a small system; and what a
 * step takes besides its series. */
#define INTERVAL_COST 1000.0
#define REFINED_INTERVAL_COST 20000.0
#define STEP_OVERHEAD 3000.0

/* Singular ends. A coefficient's lowest power is read so many octaves inside the first interval. Its series,
   and the solution's, are held to the second number, which leaves digits for the terms at the very end. */
#define VALUATION_OCTAVES 36
#define LAURENT_ACCURACY 1e-20
/* The series are checked over so many octaves toward the end, to the second number. */
#define DEEPEST_END_OCTAVE 160
#define END_MISMATCH 1e-11
/* Powers of the distance may be in halves or thirds. The interval is cut so many times for each kind. */
enum { HIGHEST_END_ROOT = 3, MOST_END_TRIES = 40 };
/* A double root of the indicial equation is found only to the square root of rounding. */
#define EXPONENT_TOLERANCE 1e-6

/* Amplitudes. A double-double rate moves the size of its mode by this share of its phase. */
#define REFINED_GROWTH_ERROR 1e-30
/* Phases are to blame for a failure if their errors reach this share of the tolerance. What a shift of them
   does to a result counts so many times, since two shifts may happen to do little. */
#define BLAMED_PHASE 0.01
#define SHIFT_MARGIN 2.0
/* Errors keep a floor, so a result that is zero passes with this share of the largest. */
#define EXACT_ZERO 1e-100
/* For an envelope, frequencies that differ by this share of themselves are one. So are those that a jitter of
   the second number in the matrix moves by a tenth of their gap. */
#define SAME_FREQUENCY 1e-7
#define RATE_JITTER 1e-14

/* The vacuum. A stretch has so many terms, which hold to the second number, and spans at most the third times
   the way to a singular point. Fewer terms show that a matrix is invertible on it. */
enum { STRETCH_TERMS = 32, INVERSE_TERMS = 22 };
#define STRETCH_ACCURACY 1e-14
#define STRETCH_SHARE 0.5
/* The next is tried at twice the length if this one used under this share of its accuracy. Each refusal
   makes the next try wait for one stretch more, up to the second number. */
#define STRETCH_ROOM 1e-3
#define LONGEST_STRETCH_WAIT 8
/* Orders of the vacuum: of the series that all k share, and for one k. Their cost goes as the fourth power.
 */
enum { SHARED_VACUUM_ORDERS = 14, MOST_VACUUM_ORDERS = 26 };
/* So many radians are quickly crossed, and enough to show whether there is a vacuum. */
#define FEW_RADIANS 24.0
/* One that is not steady is halved if it spans more than this, and is else left to the solver. */
#define LONG_PHASE 300.0
/* From such a phase on, the tables of the series pay. */
#define SERIES_PHASE 1e5
/* Shares of the tolerance: for all that a calm run excites, and for what each of its first stations aims at.
 */
#define CALM_BUDGET 0.25
#define STATION_BUDGET 0.03
/* `vacuum` gives a status past this error. */
#define LARGEST_VACUUM_ERROR 0.1
/* An open or infinite end is approached by so many octaves, and a limit is checked at steps of the second
   number. There a stretch must span the third times the distance, and its coefficients stay under 2 to the
   fourth. */
enum { END_OCTAVES = 100, LIMIT_OCTAVES = 25, LARGEST_END_EXPONENT = 600 };
#define LEAST_END_STRETCH (1.0 / 512)
/* Results that differ by this share of the tolerance have reached their limit, however slowly they came. */
#define SETTLED_LIMIT 1e-4
/* After so many stretches the solver takes over; the compiler checks W on the second number. */
enum { MOST_STRETCHES = 50000, CHECKED_STRETCHES = 5000 };
/* The relative change of the product on a stretch that is an error. Separate tables agree only to their
 * noise. */
#define CONSERVATION 1e-8
#define TABLED_CONSERVATION 1e-3

/* Each later term of a Taylor model is a sum of products, with so many roundings. */
#define TERM_ROUNDINGS 2.5

/* Functions. Their double-double values have this error, relative to their argument or to 1. */
#define WIDE_FUNCTION_ERROR 4e-31
/* An exponential whose argument spreads more than this gets a bound in place of a series. */
#define WIDEST_EXPONENTIAL 100.0
/* A parameter that is an integer up to this is an exponent by multiplication. */
#define LARGEST_PLAIN_POWER 63
/* An edge this near, in roundings of the variable, has been reached. */
#define EDGE_ROUNDINGS 8.0
/* So has one within this share of the interval: at zero, the rounding of its condition is all there is. */
#define CONDITION_NOISE 1e-24
/* An edge that was found from afar is off by less than this share of the distance. It is looked at again so
   often. */
#define EDGE_WINDOW 1e-9
#define EDGE_ROUNDS 3
/* At the start, where no rate is known, an edge is looked for on this share of the way. */
#define EDGE_PROBE 1e-6
/* A panel's piece of the outputs is looked at from this share of it farther in. So it may serve a point that
   is so far past its end. */
#define PIECE_PROBE 1e-4
/* The growth of what an edge has scattered enters only an estimate, so few digits will do. */
#define GROWTH_ACCURACY 1e-6

/* Backgrounds. Each polynomial is good to this share of its size, and the next begins this far along it. */
#define BACKGROUND_ACCURACY 2e-17
#define BACKGROUND_ADVANCE 0.6
/* None reaches beyond this share of the way to zero, or 1: doubles are denser there than a long one can tell.
 */
#define PIECE_GRADING 0.75
/* What decays along a piece grows behind it, so its errors there can be 1e5 times those at its start. They
   fall at least as this power of the distance. It is used as far back as they stay under so many roundings,
   and at least as far as the last number. */
#define OVERHANG_POWER 6
#define OVERHANG_ROUNDINGS 4.0
#define LEAST_OVERHANG 0.25
/* A piece is the best one for at least this share of the way to the one that was made after it. */
#define LEAST_PIECE_SHARE 0.125
/* So many terms of its rates are in double-double. The tape's may differ by the second number times their
   rounding, and by more only if it took another piece. */
#define PRECISE_RATE_TERMS 4
#define TAPE_MISMATCH 1000.0
/* A polynomial reaches about as far as a Taylor series whose nearest singular point is this much farther. */
#define REACH_AS_RADIUS 4.0
/* Toward an infinite end, the domain ends after the first number of steps. The second is an error. */
enum { ENDLESS_BACKGROUND_STEPS = 5000, MOST_BACKGROUND_STEPS = 200000 };
/* One that stalls within this share of the way from an open end is singular there, as the spec expects. */
#define OPEN_END_SHARE 1e-4
/* One that stalls with its rate grown so much has blown up; any other has left the domain of a function. */
#define BLOW_UP_GROWTH 1e3
/* An edge is grazed if the background's errors move it by so many times their share of a piece. */
#define GRAZING_EDGE 100.0
/* The end that `until` sets must be known to this share of the way; a touch has only half the digits. So many
   terms show how fast its two sides part. */
#define STOP_ACCURACY 1e-6
#define STOP_TERMS 4
/* Relative steps for its Jacobian, which only carries errors; and the largest error that is given out,
   relative to the background's size on this share of a piece to each side. */
#define JACOBIAN_STEP 1e-7
#define LARGEST_BACKGROUND_ERROR 1e-9
#define BACKGROUND_NEIGHBOURHOOD 0.0625

/* Tables. Leading terms are held to this share of their size, and each later order to twice the one before.
   A term beyond those that eval offers is small wherever the series is of use. */
#define TERM_TOLERANCE 2e-15
#define DEEP_TERM_TOLERANCE 1e-9
/* The rounding of a sum from them, relative to its first terms without their signs. */
#define SERIES_ROUNDING (8 * DBL_EPSILON)
/* The errors of an unknown's prefactor do not vanish where it does. They are at least those of this share of
   its size on the panel, and these roundings of that size. */
#define PREFACTOR_FLOOR 0.125
#define PREFACTOR_ROUNDING DBL_EPSILON
/* solve uses no deeper terms than this: they would not widen its range. */
#define SOLVE_DEPTH 20
/* Terms of a jet that reach as far as a fit on NODES nodes does. Below the second, its tail is no matter. */
#define PANEL_TERMS 32
#define NEGLIGIBLE_JET 1e-4
/* Rounding in a long jet grows toward the far end of its panel, so the recursion's panels are narrower. */
#define JET_SHARE 0.6
/* A sum of jets that is this much smaller than one of its terms is zero. */
#define CANCELLED_JET 1e-14
/* A panel spans at most this share of the way to a singular point, and is stretched so much to reach an end.
 */
#define PANEL_SHARE 0.6
#define PANEL_STRETCH 1.25
/* A panel is narrow under this share of the way to a singular point, and may then neglect so much. */
#define NARROW_SHARE 0.02
#define NARROW_FLOOR 1e-20
/* A panel is cramped if it is this narrow for no reason. Many in a row mean rounding noise. */
#define CRAMPED_SHARE 1e-4
enum { MOST_PANELS = 4000, MOST_CRAMPED_PANELS = 200, MOST_NOISY_PANELS = 16, MOST_REFUSALS = 40 };
/* Chebyshev coefficients that fall by less than these factors over four are not, or may not be, converging.
 */
#define STALLED_DECAY 0.1
#define CLEAR_DECAY 0.01
/* A stalled tail up to the first is accepted as noise, and counted in the error; up to the second it is still
   noise. Such a panel counts as an easy fit, so that the next is wider. */
#define TOLERABLE_NOISE 1e-7
#define LARGEST_NOISE 1e-5
#define EASY_FIT 1e-3
/* A term with a rough fit, and so much smaller than what cancelled in it, is zero. */
#define ROUGH_FIT 1e-3
#define CANCELLED_TERM 1e-12
/* Past so many radians of its own on a panel, a reduced system is left to an adiabatic interval. */
#define FASTEST_REDUCED 200.0
/* The error at which a series is usually first used, and so at which its leading term is judged. */
#define TYPICAL_SERIES_ERROR 1e-11
/* A reduced system's matrix is tabled from where the series begins to hold, and k sigma is at least the
 * first. */
#define TABLE_ONSET 1.0
#define REDUCED_TABLE_ACCURACY 4e-15
/* Its matrices are multiplied before they are applied, until their product has cancelled so much. */
#define MERGED_CANCELLATION 3.0
/* So many turning points and crossings to each side still leave the series a region between them. */
#define MOST_REGIONS 8
/* Halving the distance to a root crosses the range of a double in far fewer steps. */
#define MOST_GUARD_STEPS 20000

/* Eigenvalues. Eigenvectors are refined before use, and the gaps only show where to shrink the panels. */
#define EIGENVECTOR_TOLERANCE 1e-13
#define GAP_TOLERANCE 1e-7
/* Relative to the matrix: the residual of an eigenspace, and the spread of eigenvalues that count as one. */
#define NULL_SPACE_TOLERANCE 1e-11
#define MERGED_SPREAD 1e-14
/* Roots of a polynomial that are closer than this have too few digits for closed forms. */
#define LEAST_ROOT_GAP 1e-6
/* Real parts that differ by less, against the imaginary ones, are those of a conjugate pair. */
#define EQUAL_REAL_PARTS 1e-11
/* A component of an eigenvector that dips to this share of its size has a zero. */
#define VANISHING 1e-10
/* A quantity that has grown so much where the panels stall is the cause. */
#define TELLING_GROWTH 30.0

#endif
