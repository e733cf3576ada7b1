/* What `fsnc show` prints: first collected, then laid out in a format. */
#ifndef FSNC_SHOW_REPORT_H
#define FSNC_SHOW_REPORT_H
#include "runtime/runtime.h"
#include "series/derivation.h"
#include "show/polynomial.h"

typedef struct {
    text key;       /* such as omega_2, p_3[psi], or the name of an unknown */
    text value;     /* in the format's notation */
    bool is_result; /* a whole approximant */
} report_item;

typedef struct {
    int mode;
    mode_facts facts;
    text notes; /* lines of plain words */
    report_item *items;
    int item_count;
} report_section;

typedef struct {
    const spec_model *model;
    const char *name;
    format style;
    bool has_series, is_exact, has_formulas;
    bool has_values;           /* the modes' numbers at the reference point are true, and not stand-ins */
    bool has_functions;        /* scripts declare more than symbols */
    int symbol_count;          /* of the ring's variables, those that are no generators */
    text remarks;              /* lines of plain words, on where the formulas hold */
    expression_writer *writer; /* for a ring with generators */
    const char **functions;    /* the names of those that have no formula */
    int function_count;
    report_section equations; /* each key is a left side, in the format's notation */
    const char *reason;       /* for the route */
    char *y_name;
    report_section *sections;
    int section_count;
    vocabulary *names;          /* NULL for programs */
    report_section definitions; /* of the names that are used; their keys are in the format's notation */
} report;

enum { ALL_MODES = -1 };

void report_init(report *r, const derivation *d, const char *name, format style);

/* `modes` has them all, and `mode` is one of them or ALL_MODES. */
void report_add_modes(report *r, const derivation *d, const mode_facts *modes, int mode);

/* Defines the words of its vocabulary that have been used. */
void report_define_words(report *r);
void report_clear(report *r);
void report_write(text *out, const report *r);

#endif
