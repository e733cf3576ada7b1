/* What a call can return. */
#ifndef FSNC_STATUS_H
#define FSNC_STATUS_H

/* These values are public: never renumber them. */
enum {
    SUCCESS,
    BAD_POINT,
    BAD_WAVENUMBER,
    BAD_MODE,
    BAD_TRUNCATION,
    BAD_TOLERANCE,
    BAD_ARGUMENT,
    BAD_PARAMETER,
    HAS_POLE,
    HAS_TURNING_POINT,
    HAS_CROSSING,
    HAS_DEFECT,
    NO_NORMALIZATION,
    OUT_OF_REACH,
    OUT_OF_RANGE,
    OUT_OF_PRECISION,
    OUT_OF_STEPS,
    OUT_OF_MEMORY,
    BAD_ARITHMETIC,
    BAD_TABLE,
    BLOWS_UP,
    UNDEFINED,
    NO_SERIES,
    BAD_SINGULAR_START,
    NO_VACUUM,
    BAD_KINETIC,
    INTERRUPTED,
    STATUS_COUNT
};

#endif
