/* Joins the panels' exponents into integrals over the whole domain, with the constants that docs/language.md
   promises. The compiler gives each closed integral at three anchors; any other is zero at the reference
   point. */
#ifndef FSNC_CONSTANTS_H
#define FSNC_CONSTANTS_H
#include "runtime/series/branches.h"
#include "runtime/series/frequency.h"

/* One term of the exponent on one panel, in that panel's units. */
typedef struct {
    wide_cx change, at_pivot;
    double magnitude; /* the size of all that was added to reach at_pivot */
    int shift;        /* log2 of sigma^power */
} exponent_term;

/* Carries a value from the edge before panel `index` to the last panel in a direction. A term that
   decays toward an end is lost in any sum that starts far from that end, so each panel keeps the sum
   with the least magnitude. */
static void carry_constant(const region *r, exponent_term *parts, int index, int direction, wide_cx value,
                           int exponent)
{
    double magnitude = cx_size(narrowed(value));
    for (int shift = -exponent; index >= 0 && index < r->panel_count; index += direction) {
        exponent_term *own = &parts[index];
        wide_cx entering = wide_cx_shift(value, own->shift - shift);
        double magnitude_entering = times_two_to(magnitude, own->shift - shift);
        shift = own->shift;
        value = wide_cx_add(entering, direction > 0 ? own->change : wide_cx_scale(own->change, wide_of(-1)));
        magnitude = magnitude_entering + cx_size(narrowed(own->change));
        int at_entry = (r->panels[index].pivot == r->panels[index].lo) == (direction > 0);
        if ((at_entry ? magnitude_entering : magnitude) < own->magnitude) {
            own->magnitude = at_entry ? magnitude_entering : magnitude;
            own->at_pivot = at_entry ? entering : value;
        }
    }
}

static void carry_from_anchors(const region *r, int index, int power, exponent_term *parts)
{
    const description *spec = spec_of(r->model);
    int last = r->panel_count - 1, middle = 0, has_closed_form = 0;
    while (middle <= last && r->panels[middle].lo < r->reference)
        middle++;
    const int edges[ANCHORS] = {0, middle, last + 1};
    const int reached[ANCHORS] = {r->panels[0].lo == r->model->range.reach[0], 1,
                                  r->panels[last].hi == r->model->range.reach[1]};
    for (int i = 0; i < ANCHORS; i++) {
        anchor a = {{{0, 0}, {0, 0}}, 0, 0};
        if (r->anchors)
            a = *anchor_of(r, index, power, i);
        if (spec->has_origin && power < 0)
            a.value = widened(cx_scale(first_frequency(&r->branches[index]), -spec->origin_error));
        has_closed_form |= a.known;
        if (i != 1 && !(a.known && reached[i]))
            continue;
        carry_constant(r, parts, edges[i], 1, a.value, a.exponent);
        carry_constant(r, parts, edges[i] - 1, -1, a.value, a.exponent);
    }
    /* Tables that stop short of an anchor may have lost such a term altogether. */
    for (exponent_term *own = parts; has_closed_form && own <= parts + last; own++)
        if (own->magnitude >
            LOST_CONSTANT * (1 + cx_size(narrowed(own->at_pivot)) + cx_size(narrowed(own->change))))
            own->at_pivot = widened(cx_of(NAN, NAN));
}

static void set_constant(piece *p, int power, const exponent_term *own)
{
    if (power < 0) {
        wide_cx lead = wide_cx_shift(own->at_pivot, -own->shift);
        p->lead = wide_cx_of(lead.re, in_turns(lead.im));
        return;
    }
    for (int part = 0; part < 2; part++) {
        term_run *terms = exponent_run(p, power, part);
        if (terms)
            terms->base[(power - terms->first) / 2] = part ? own->at_pivot.im.hi : own->at_pivot.re.hi;
    }
}

static void fix_branch_constants(region *r, int index, exponent_term *parts)
{
    r->branches[index].is_constant = 1;
    for (int i = 0; i < r->panel_count; i++)
        r->branches[index].is_constant &= r->panels[i].pieces[index].is_constant;
    for (int power = -1; power < spec_of(r->model)->depth; power++) {
        for (int i = 0; i < r->panel_count; i++) {
            const piece *p = &r->panels[i].pieces[index];
            parts[i].shift = power * binary_exponent(p->sigma);
            parts[i].change =
                power < 0 ? wide_cx_shift(p->lead_change, parts[i].shift) : widened(p->change[power + 1]);
            parts[i].at_pivot = widened(cx_of(NAN, NAN));
            parts[i].magnitude = INFINITY;
        }
        carry_from_anchors(r, index, power, parts);
        for (int i = 0; i < r->panel_count; i++)
            set_constant(&r->panels[i].pieces[index], power, &parts[i]);
    }
}

static int fix_constants(region *r, arena *scratch)
{
    exponent_term *parts = TAKE(scratch, exponent_term, r->panel_count);
    for (int b = 0; b < r->branch_count && r->panel_count && parts; b++)
        if (!r->branches[b].is_zero)
            fix_branch_constants(r, b, parts);
    return parts ? SUCCESS : OUT_OF_MEMORY;
}

#endif
