#include "series/generators.h"
#include "graph/calculus.h"
#include "support/memory.h"
#include <string.h>

enum { MOST_NAMES = 64, MOST_GENERATORS = 1000, MOST_VERTICES = 200000 };

static int input_slope(void *context, int input)
{
    const generator_set *s = context;
    const vertex v = s->expressions->vertices[input];
    return v.holds == ROLE_VARIABLE     ? graph_integer(s->expressions, 1)
           : v.holds == ROLE_BACKGROUND ? s->model->background[v.index].rate
                                        : graph_input(s->expressions, ROLE_TABLE, v.index + 1);
}

static int slope_of(generator_set *s, int a)
{
    return graph_derivative(s->expressions, a, HOLDS_MOTION, input_slope, s);
}

static bool moves(const generator_set *s, int a) { return graph_holds(s->expressions, a, HOLDS_MOTION); }

static bool are_equal(const generator_set *s, int a, int b)
{
    return s->expressions->vertices[a].fingerprint == s->expressions->vertices[b].fingerprint;
}

/* a'/a, if a is a constant times an exponential. */
static int growth_of(generator_set *s, int a)
{
    for (;;) {
        const vertex v = s->expressions->vertices[a];
        if (graph_is_function(s->expressions, a, FUNCTION_EXP))
            return slope_of(s, v.left);
        if (v.kind != VERTEX_NEGATE && (v.kind != VERTEX_MULTIPLY || moves(s, v.left) == moves(s, v.right)))
            return NO_VERTEX;
        a = v.kind == VERTEX_NEGATE || moves(s, v.left) ? v.left : v.right;
    }
}

/* Takes over the name. */
static void add_name(generator_set *s, char *name, int a)
{
    open_name n = {.vertices = {a, NO_VERTEX, NO_VERTEX}, .growth = growth_of(s, a)};
    n.name = name;
    for (int j = 0; j < KNOWN_PRIMES && n.growth == NO_VERTEX && moves(s, n.vertices[j]) &&
                    s->expressions->count < MOST_VERTICES;
         j++)
        n.vertices[j + 1] = slope_of(s, n.vertices[j]);
    *APPEND(s->names, s->name_count) = n;
}

/* Whether formulas or their keys mean something else by it. */
static bool is_reserved(const char *name)
{
    char *padded = formatted(" %s ", name);
    bool found = strstr(" i pi sqrt log exp integral eigenvalue modulus exponent ", padded) != NULL;
    free(padded);
    return found || (strncmp(name, "omega_", 6) == 0 && strspn(name + 6, "0123456789") == strlen(name + 6));
}

void generators_init(generator_set *s, const spec_model *m, bool opens_lets)
{
    *s = (generator_set){.model = m, .expressions = (graph *)&m->expressions};
    for (int i = 0, primes; i < m->abbreviation_count && s->name_count < MOST_NAMES; i++) {
        const abbreviation *a = &m->abbreviations[i];
        const vertex v = s->expressions->vertices[a->vertex];
        if (v.kind == VERTEX_NUMBER || v.kind == VERTEX_INPUT || is_reserved(a->name) ||
            v.holds & (ROLE_WAVENUMBER | ROLE_IMAGINARY_UNIT) || name_of_vertex(s, a->vertex, &primes) >= 0)
            continue;
        if (opens_lets || v.kind == VERTEX_CHOICE || growth_of(s, a->vertex) != NO_VERTEX)
            add_name(s, copy_string(a->name), a->vertex);
    }
}

int name_of_vertex(const generator_set *s, int a, int *primes)
{
    for (*primes = 0; *primes <= KNOWN_PRIMES; ++*primes)
        for (int i = 0; i < s->name_count; i++) {
            const int *own = s->names[i].vertices;
            if (*primes
                    ? own[*primes] != NO_VERTEX && a > own[0] && moves(s, a) && moves(s, own[*primes]) &&
                          s->expressions->vertices[a].kind != VERTEX_INPUT && are_equal(s, a, own[*primes])
                    : a == own[0])
                return i;
        }
    return -1;
}

static bool is_among(char *const *names, int count, const char *name)
{
    for (int i = 0; i < count; i++)
        if (strcmp(names[i], name) == 0)
            return true;
    return false;
}

bool name_is_taken(const generator_set *s, const char *name)
{
    const spec_model *m = s->model;
    bool taken = strcmp(name, m->variable) == 0 || strcmp(name, m->wavenumber) == 0 ||
                 is_among(m->components, m->size, name) || is_among(m->tables, m->table_count, name) ||
                 is_among(m->parameters, m->parameter_count, name);
    for (int i = 0; i < m->background_count; i++)
        taken |= strcmp(name, m->background[i].name) == 0;
    for (int i = 0; i < m->abbreviation_count; i++)
        taken |= strcmp(name, m->abbreviations[i].name) == 0;
    for (int i = 0; i < s->name_count; i++)
        taken |= strcmp(name, s->names[i].name) == 0;
    return taken;
}

static int new_generator(generator_set *s, const char *name, int primes, int a)
{
    *APPEND(s->all, s->count) = (generator){.name = name,
                                            .primes = primes,
                                            .vertex = a,
                                            .slope = NO_VERTEX,
                                            .next = NO_GENERATOR,
                                            .moves = a == NO_VERTEX || moves(s, a)};
    return s->count - 1;
}

static int find_first_link(const generator_set *s, const char *name)
{
    for (int i = 0; i < s->count; i++)
        if (s->all[i].name == name)
            return i;
    return NO_GENERATOR;
}

/* The first link of a name's chain. The chain ends early at a constant derivative. */
static int name_generator(generator_set *s, int index)
{
    const open_name n = s->names[index];
    int first = find_first_link(s, n.name);
    if (first != NO_GENERATOR)
        return first;
    first = new_generator(s, n.name, 0, n.vertices[0]);
    s->all[first].slope = n.growth;
    s->all[first].is_relative = n.growth != NO_VERTEX;
    for (int j = 1; j <= s->chain_length && n.growth == NO_VERTEX && s->all[first].moves; j++) {
        const int a = j <= KNOWN_PRIMES ? n.vertices[j] : NO_VERTEX;
        if (a != NO_VERTEX && !moves(s, a)) {
            s->all[s->count - 1].slope = a;
            break;
        }
        s->all[s->count - 1].next = s->count;
        new_generator(s, n.name, j, a);
    }
    return first;
}

/* Where a `let` H is a'/a, the derivative of a is a H, and a has no chain of its own. */
static int table_generator(generator_set *s, int table)
{
    graph *g = s->expressions;
    const char *name = s->model->tables[table];
    int first = find_first_link(s, name), a = graph_input(g, ROLE_TABLE, table * TABLE_DERIVATIVES);
    if (first != NO_GENERATOR)
        return first;
    first = new_generator(s, name, 0, a);
    const int rate = graph_divide(g, slope_of(s, a), a);
    for (int i = 0; i < s->name_count; i++)
        if (are_equal(s, rate, s->names[i].vertices[0])) {
            const int next = name_generator(s, i);
            s->all[first].next = next;
            s->all[first].is_relative = true;
            return first;
        }
    for (int j = 1; j <= s->chain_length && j < TABLE_DERIVATIVES; j++) {
        s->all[s->count - 1].next = s->count;
        new_generator(s, name, j, graph_input(g, ROLE_TABLE, table * TABLE_DERIVATIVES + j));
    }
    return first;
}

static int choice_generator(generator_set *s, int a)
{
    char *name = copy_string("u1");
    for (int suffix = 2; name_is_taken(s, name); suffix++) {
        free(name);
        name = formatted("u%d", suffix);
    }
    add_name(s, name, a);
    return name_generator(s, s->name_count - 1);
}

/* pi, a function, a power or a component of the background */
static int written_generator(generator_set *s, int a)
{
    graph *g = s->expressions;
    const vertex v = g->vertices[a];
    const int index = new_generator(s, NULL, 0, a);
    generator *x = &s->all[index];
    x->is_relative = x->moves && v.kind == VERTEX_POWER; /* lowering the exponent would never end */
    if (x->is_relative)
        x->slope = graph_multiply(g, v.right, graph_divide(g, slope_of(s, v.left), v.left));
    else if (x->moves)
        x->slope = slope_of(s, a);
    return index;
}

/* The graph takes a number out of each factor, so a name's derivative may be there only without its own. */
static bool match_scaled_derivative(generator_set *s, int a, vertex_meaning *out)
{
    for (int i = 0; i < s->name_count && moves(s, a); i++)
        for (int j = 1; j <= KNOWN_PRIMES && s->names[i].vertices[j] != NO_VERTEX; j++) {
            const vertex v = s->expressions->vertices[s->names[i].vertices[j]];
            const bool is_scaled =
                v.kind == VERTEX_MULTIPLY && s->expressions->vertices[v.left].kind == VERTEX_NUMBER;
            if (a <= s->names[i].vertices[0] ||
                (is_scaled ? v.right != a : v.kind != VERTEX_NEGATE || v.left != a))
                continue;
            out->divisor = is_scaled ? v.left : graph_integer(s->expressions, -1);
            out->generator = name_generator(s, i) + j;
            return true;
        }
    return false;
}

static vertex_meaning find_meaning(generator_set *s, int a)
{
    const vertex v = s->expressions->vertices[a];
    vertex_meaning found = {true, NO_GENERATOR, 0, NO_VERTEX};
    int primes;
    const int name = name_of_vertex(s, a, &primes);
    if (name >= 0) {
        found.generator = name_generator(s, name) + primes;
    } else if (v.kind == VERTEX_INPUT && v.holds == ROLE_TABLE) {
        found.generator = table_generator(s, v.index / TABLE_DERIVATIVES);
        found.primes = v.index % TABLE_DERIVATIVES;
    } else if (v.kind == VERTEX_INPUT) {
        if (v.holds & (ROLE_BACKGROUND | ROLE_PI))
            found.generator = written_generator(s, a);
    } else if (!match_scaled_derivative(s, a, &found) && v.kind >= VERTEX_FUNCTION) {
        found.generator = v.kind == VERTEX_CHOICE ? choice_generator(s, a) : written_generator(s, a);
    }
    return found;
}

bool is_squared_root(const generator_set *s, int a)
{
    const vertex *v = &s->expressions->vertices[a];
    int primes;
    return v->kind == VERTEX_MULTIPLY && v->left == v->right &&
           graph_is_function(s->expressions, v->left, FUNCTION_SQRT) &&
           name_of_vertex(s, v->left, &primes) < 0;
}

typedef struct {
    int *vertices, count, next;
} queue;

static void enqueue(queue *q, int a)
{
    if (a != NO_VERTEX)
        *APPEND(q->vertices, q->count) = a;
}

bool generators_find(generator_set *s, int derivatives)
{
    const spec_model *m = s->model;
    queue waiting = {0};
    s->chain_length = derivatives + 2 * KNOWN_PRIMES;
    for (int i = 0; i < m->entry_count; i++)
        enqueue(&waiting, m->entries[i].vertex);
    while (waiting.next < waiting.count && s->count <= MOST_GENERATORS &&
           s->expressions->count <= 2 * MOST_VERTICES) {
        const int a = waiting.vertices[waiting.next++], known = s->count;
        while (s->meaning_count <= a)
            (void)APPEND(s->meanings, s->meaning_count);
        if (s->meanings[a].is_needed)
            continue;
        s->meanings[a] = find_meaning(s, a);
        const vertex v = s->expressions->vertices[a];
        if (s->meanings[a].generator == NO_GENERATOR) {
            enqueue(&waiting, v.left);
            enqueue(&waiting, v.right);
            if (is_squared_root(s, a))
                enqueue(&waiting, s->expressions->vertices[v.left].left);
        }
        for (int i = known; i < s->count; i++)
            enqueue(&waiting, s->all[i].slope);
    }
    free(waiting.vertices);
    return waiting.next == waiting.count;
}

void generators_clear(generator_set *s)
{
    for (int i = 0; i < s->name_count; i++)
        free(s->names[i].name);
    free(s->names);
    free(s->all);
    free(s->meanings);
}
