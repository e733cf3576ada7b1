#include "lower/program.h"
#include "support/memory.h"
#include "support/rounding.h"
#include <float.h>

/* In the shortest form that is good to double-double. */
static instruction number_instruction(const fmpq_t x)
{
    instruction i = {DO_LONG_NUMBER, -1, -1, 0, {0, 0}};
    slong size = rational_log2(x);
    i.index = labs(size) > DBL_MAX_EXP / 2 ? (int)size : 0;
    i.numbers[0] = nearest_scaled(x, i.index, &i.numbers[1]);
    if (i.numbers[1] == 0 && !i.index) {
        i.operation = DO_NUMBER;
    } else if (fmpq_height_bits(x) <= DBL_MANT_DIG) {
        i.operation = DO_RATIO;
        i.numbers[0] = fmpz_get_d(fmpq_numref(x));
        i.numbers[1] = fmpz_get_d(fmpq_denref(x));
    }
    return i;
}

static instruction input_instruction(const vertex *v)
{
    static const struct {
        input_role role;
        opcode operation;
    } inputs[] = {{ROLE_VARIABLE, DO_VARIABLE},     {ROLE_WAVENUMBER, DO_WAVENUMBER},
                  {ROLE_PARAMETER, DO_PARAMETER},   {ROLE_PI, DO_PI},
                  {ROLE_BACKGROUND, DO_BACKGROUND}, {ROLE_POLYNOMIAL, DO_TABLED}};
    for (size_t i = 0; i < sizeof inputs / sizeof *inputs; i++)
        if (v->holds == (int)inputs[i].role)
            return (instruction){inputs[i].operation, -1, -1, v->index, {0, 0}};
    return (instruction){DO_TABLE, -1, -1, v->index / TABLE_DERIVATIVES, {v->index % TABLE_DERIVATIVES, 0}};
}

/* `places` holds the instruction of each earlier vertex. */
static instruction instruction_of(const vertex *v, const int *places, bool knows_poles)
{
    static const opcode operations[] = {
        [VERTEX_ADD] = DO_ADD,     [VERTEX_SUBTRACT] = DO_SUB,          [VERTEX_MULTIPLY] = DO_MUL,
        [VERTEX_NEGATE] = DO_NEG,  [VERTEX_RECIPROCAL] = DO_RECIPROCAL, [VERTEX_FUNCTION] = DO_FUNCTION,
        [VERTEX_POWER] = DO_POWER, [VERTEX_CHOICE] = DO_CHOICE};
    if (v->kind == VERTEX_NUMBER)
        return number_instruction(v->number);
    if (v->kind == VERTEX_INPUT)
        return input_instruction(v);
    return (instruction){v->kind == VERTEX_RECIPROCAL && knows_poles ? DO_INV : operations[v->kind],
                         places[v->left],
                         v->right == NO_VERTEX ? -1 : places[v->right],
                         v->kind == VERTEX_CHOICE ? places[v->condition] : v->index,
                         {0, 0}};
}

void listing_init(listing *l, const graph *g, const int *results, int result_count, const int *singular,
                  int singular_count, bool knows_poles)
{
    int count = result_count + singular_count, *roots = NEW(int, count), *places = NEW(int, g->count);
    for (int i = 0; i < count; i++)
        roots[i] = i < singular_count ? singular[i] : results[i - singular_count];
    int *uses = graph_uses(g, roots, count);
    *l = (listing){NEW(instruction, g->count + count), NEW(const char *, g->count + count), 0, 0,
                   result_count};
    for (int v = 0; v < g->count; v++) {
        if (!uses[v])
            continue;
        l->names[l->length] = g->vertices[v].name;
        l->code[l->length] = instruction_of(&g->vertices[v], places, knows_poles);
        places[v] = l->length++;
    }
    l->value_count = l->length;
    for (int i = 0; i < count; i++)
        l->code[l->length++] = (instruction){
            i < singular_count ? DO_SINGULAR : DO_PUT, places[roots[i]], -1, i - singular_count, {0, 0}};
    free(roots);
    free(places);
    free(uses);
}

void listing_clear(listing *l)
{
    free(l->code);
    free((void *)l->names);
}

bool listing_has(const listing *l, opcode operation)
{
    bool found = false;
    for (int i = 0; i < l->value_count; i++)
        found |= l->code[i].operation == operation;
    return found;
}

program listing_program(const listing *l)
{
    int registers = 0;
    for (int i = 0; i < l->value_count; i++)
        registers += register_count(&l->code[i]);
    return (program){NULL, registers, l->result_count, l->code, l->length};
}
