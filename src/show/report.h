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
    bool is_exact, has_formulas;
    const char *reason; /* for the route */
    char *y_name;
    report_section *sections;
    int section_count;
    vocabulary *names;          /* NULL for programs */
    report_section definitions; /* of the names that are used; their keys are in the format's notation */
} report;

enum { ALL_MODES = -1 };

void report_init(report *r, const derivation *d, const runtime *opened, const char *name, format style,
                 int mode);
void report_clear(report *r);
void report_write(text *out, const report *r);

#endif
