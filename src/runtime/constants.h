/* Joins the panels' exponents into integrals over the domain, with the documented constants. */
#ifndef FSNC_CONSTANTS_H
#define FSNC_CONSTANTS_H
#include "branches.h"
#include "frequency.h"
#include "sampler.h"

static run *exponent_run(const piece *p, int power, int part)
{
    for (run *r = p->runs; r < p->runs + p->first_run[SERIES_EXPONENT + 1]; r++)
        if (r->part == part && (power - r->first) % 2 == 0)
            return r;
    return NULL;
}

/* Whether omega_0 is a constant, which is then left in *value. */
static int is_steady(refiner *r, int index, wide_cx *value)
{
    const instance *model = r->model;
    cx first = model->panels[0].pieces[index].frequency;
    for (int i = 0; i < model->panel_count; i++)
        if (cx_size(cx_sub(model->panels[i].pieces[index].frequency, first)) > 1e-13 * cx_size(first))
            return 0;
    for (int probe = 0; probe < 3; probe++) {
        const panel *within = &model->panels[probe * (model->panel_count - 1) / 2];
        wide tau = wide_of(within->centre + (0.83 * probe - 0.79) * within->half);
        wide_cx here = refined_frequency(r, model->branches[index].multiplicity, tau, first);
        if (probe == 0)
            *value = here;
        cx change = narrowed(wide_cx_add(here, wide_cx_scale(*value, wide_of(-1))));
        if (!(cx_size(change) <= 1e-27 * cx_size(first)))
            return 0;
    }
    return 1;
}

/* A constant frequency moves out of the tables, into double-double. */
static void make_steady(instance *model, int index, wide_cx frequency)
{
    model->branches[index].steady = 1;
    model->branches[index].frequency = wide_cx_of(frequency.re, in_turns(frequency.im));
    for (int i = 0; i < model->panel_count; i++)
        for (int part = 0; part < 2; part++) {
            run *r = exponent_run(&model->panels[i].pieces[index], -1, part);
            for (int j = 0; r && j < (r->flat ? 1 : (int)NODES); j++)
                LANE(r->groups[j], 0) = 0;
        }
}

/* One term of the exponent on one panel, in that panel's units. */
typedef struct {
    wide_cx change, at_pivot;
    double doubt; /* the size of all that was added to reach at_pivot */
    int shift;    /* log2 of sigma^power */
} ledger_line;

static wide_cx change_across(const panel *within, const piece *p, int power)
{
    double parts[2] = {0, 0}, x = place_in(within, within->pivot == within->lo ? within->hi : within->lo).x;
    for (int part = 0; part < 2; part++) {
        const run *r = exponent_run(p, power, part);
        if (r) {
            int t = (power - r->first) / 2;
            vec terms = group_at(r, t / LANES, x);
            parts[part] = LANE(terms, t % LANES);
        }
    }
    return widened(cx_scale(cx_of(parts[0], parts[1]), within->hi - within->lo));
}

/* Carries a value from the edge before panel `index` to the last panel in a direction. A term that
   decays toward an end is lost in any sum that starts far from that end, so each panel keeps the sum
   with the least doubt. */
static void carry_constant(const instance *model, ledger_line *lines, int index, int direction, wide_cx value,
                           int exponent)
{
    double doubt = cx_size(narrowed(value));
    for (int shift = -exponent; index >= 0 && index < model->panel_count; index += direction) {
        ledger_line *line = &lines[index];
        wide_cx entering = wide_cx_shift(value, line->shift - shift);
        double doubt_entering = times_two_to(doubt, line->shift - shift);
        shift = line->shift;
        value =
            wide_cx_add(entering, direction > 0 ? line->change : wide_cx_scale(line->change, wide_of(-1)));
        doubt = doubt_entering + cx_size(narrowed(line->change));
        int at_entry = (model->panels[index].pivot == model->panels[index].lo) == (direction > 0);
        if ((at_entry ? doubt_entering : doubt) < line->doubt) {
            line->doubt = at_entry ? doubt_entering : doubt;
            line->at_pivot = at_entry ? entering : value;
        }
    }
}

static void carry_from_anchors(const instance *model, int index, int power, ledger_line *lines)
{
    const description *spec = model->spec;
    int last = model->panel_count - 1, middle = 0, has_closed_form = 0;
    while (middle <= last && model->panels[middle].lo < spec->reference)
        middle++;
    const int edges[ANCHORS] = {0, middle, last + 1};
    const int reached[ANCHORS] = {model->panels[0].lo == spec->reach[0], 1,
                                  model->panels[last].hi == spec->reach[1]};
    for (int i = 0; i < ANCHORS; i++) {
        anchor a = {{{0, 0}, {0, 0}}, 0, 0};
        if (model->anchors)
            a = model->anchors[(index * (spec->depth + 1) + power + 1) * ANCHORS + i];
        if (spec->has_origin && power < 0)
            a.value = widened(cx_scale(first_frequency(&model->branches[index]), -spec->origin_error));
        has_closed_form |= a.known;
        if (i != 1 && !(a.known && reached[i]))
            continue;
        carry_constant(model, lines, edges[i], 1, a.value, a.exponent);
        carry_constant(model, lines, edges[i] - 1, -1, a.value, a.exponent);
    }
    /* Tables that stop short of an anchor may have lost such a term altogether. */
    for (ledger_line *line = lines; has_closed_form && line <= lines + last; line++)
        if (line->doubt > 1e5 * (1 + cx_size(narrowed(line->at_pivot)) + cx_size(narrowed(line->change))))
            line->at_pivot = widened(cx_of(NAN, NAN));
}

static void set_constant(piece *p, int power, const ledger_line *line)
{
    if (power < 0) {
        wide_cx lead = wide_cx_shift(line->at_pivot, -line->shift);
        p->lead = wide_cx_of(lead.re, in_turns(lead.im));
        return;
    }
    for (int part = 0; part < 2; part++) {
        run *r = exponent_run(p, power, part);
        if (r)
            r->base[(power - r->first) / 2] = part ? line->at_pivot.im.hi : line->at_pivot.re.hi;
    }
}

static void fix_branch_constants(instance *model, int index, refiner *r, ledger_line *lines)
{
    wide_cx frequency = widened(cx_of(0, 0));
    int steady = is_steady(r, index, &frequency);
    if (steady)
        make_steady(model, index, frequency);
    for (int power = -1; power < model->spec->depth; power++) {
        for (int i = 0; i < model->panel_count; i++) {
            const panel *within = &model->panels[i];
            lines[i].shift = power * binary_exponent(within->pieces[index].sigma);
            if (steady && power < 0)
                lines[i].change =
                    wide_cx_scale(frequency, wide_shift(exact_sum(within->hi, -within->lo), lines[i].shift));
            else
                lines[i].change = change_across(within, &within->pieces[index], power);
            lines[i].at_pivot = widened(cx_of(NAN, NAN));
            lines[i].doubt = INFINITY;
        }
        carry_from_anchors(model, index, power, lines);
        for (int i = 0; i < model->panel_count; i++)
            set_constant(&model->panels[i].pieces[index], power, &lines[i]);
    }
}

static int fix_constants(sampler *s)
{
    const instance *model = s->model;
    refiner r;
    refiner_init(&r, model, &s->memory);
    ledger_line *lines = TAKE(&s->memory, ledger_line, model->panel_count);
    if (s->memory.failed)
        return OUT_OF_MEMORY;
    for (int b = 0; b < model->branch_count && model->panel_count; b++)
        if (!model->branches[b].is_zero)
            fix_branch_constants(s->model, b, &r, lines);
    return SUCCESS;
}

#endif
