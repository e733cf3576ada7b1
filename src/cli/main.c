/* Takes a spec through the stages, then hands it to a command. */
#include "cli/commands.h"
#include "config.h"

#include "spec/limits.h"
#include "support/files.h"
#include "support/memory.h"
#include "support/unicode.h"
#include <errno.h>
#include <string.h>

static const char help[] =
    "Usage: fsnc SPEC [-o OUT.c] [--prefix NAME] [--order N] [--depfile F] [--python] [--fortran]\n"
    "       fsnc SPEC --formulas [-o OUT.c] [--prefix NAME] [--order N] [--depfile F]\n"
    "       fsnc show   SPEC [--order N] [--mode M] [--format text|latex|json|sympy|mathematica]\n"
    "       fsnc eval   SPEC --k K --at POINTS [--order N|best] [--mode M]\n"
    "       fsnc solve  SPEC --k K --from T0 --initial F,.. --slope DF,.. --at POINTS\n"
    "                        [--tol T] [--plot F.svg]\n"
    "       fsnc errors SPEC --k K --at POINTS [--order N] [--mode M]\n"
    "       fsnc check  SPEC --k K --from T0 --to T1 [--order N] [--mode M] [--plot F.svg]\n"
    "\n"
    "Derives the FSN series of A f'' + C f' + (k^2 B_-2 + k B_-1 + B_0) f = 0 from a .fsn spec.\n"
    "The first form writes OUT.c and OUT.h, which evaluate it and solve initial-value problems.\n"
    "With --formulas they are short, and hold only the approximants, as C expressions.\n"
    "\n"
    "  show     print the series\n"
    "  eval     tabulate one mode's approximant\n"
    "  solve    tabulate the true solution from initial values, such as 1 or 0.5-2i\n"
    "  errors   tabulate the estimated and the measured error of every order\n"
    "  check    say where an approximant is good, against direct integration\n"
    "\n"
    "Every form takes:\n"
    "  -D NAME=VALUE                  set a parameter's default\n"
    "  --route auto|exact|recursion   closed forms, or the recursion run when the model is opened\n"
    "  --help, --version\n"
    "\n"
    "POINTS is a list with commas, or LO:HI:COUNT. Exit status: 0 success, 1 a fault in the spec or\n"
    "the computation, 2 usage. See also 'man fsnc'.\n";

/* The file's stem, made an identifier. */
static char *name_from_path(const char *path)
{
    char *stem = without_extension(base_name(path));
    text name = {0};
    text_add_identifier(&name, stem);
    bool is_usable = name.length && name.bytes[0] > '9' && name.bytes[0] != '_';
    free(stem);
    stem = formatted("%s%.*s", is_usable ? "" : "model_", LIMIT_NAME_LENGTH, text_string(&name));
    text_clear(&name);
    return stem;
}

static int compile_and_run(job j)
{
    static int (*const commands[COMMAND_COUNT])(const job *) = {run_generate, run_show,   run_eval,
                                                                run_solve,    run_errors, run_check};
    const options *o = j.asked;
    compilation c;
    bool done =
        compile(&c, j.model, o->wanted_route, o->task == COMMAND_SHOW ? FOR_CODE_AND_DISPLAY : FOR_CODE);
    if (done && o->task == COMMAND_GENERATE)
        find_needed_routes(&c);
    if (done && o->task != COMMAND_GENERATE && o->task != COMMAND_SHOW && !c.opened)
        done = false;
    j.data = &c.data;
    j.opened = c.opened;
    int status = done ? commands[o->task](&j) : EXIT_FAULT;
    compilation_clear(&c);
    return status;
}

static int run_model(const options *o, spec_model *m)
{
    for (int i = 0; i < o->definition_count; i++)
        if (!model_define(m, o->definitions[i]))
            return EXIT_USAGE;
    if (o->mode >= 2 * m->dim)
        return usage_error("--mode %d: this model has the modes 0 to %d", o->mode, 2 * m->dim - 1);
    if (o->order > LIMIT_ORDER) {
        fprintf(stderr, "fsnc: error: --order %d is past the limit of %d\n", o->order, LIMIT_ORDER);
        return EXIT_FAULT;
    }
    char *name = o->prefix ? copy_string(o->prefix)
                 : m->name ? copy_string(m->name)
                           : name_from_path(o->spec_path);
    job j = {o,
             m,
             NULL,
             NULL,
             name,
             o->order == NOT_GIVEN ? m->order : o->order,
             o->mode == NOT_GIVEN ? 0 : o->mode};
    if (o->task == COMMAND_ERRORS || o->task == COMMAND_CHECK) /* their reference starts from deeper terms */
        m->order = FLINT_MAX(12, j.order + 3);
    else if (o->task != COMMAND_EVAL || j.order > m->order)
        m->order = j.order;
    int status = compile_and_run(j);
    free(name);
    return status;
}

static int run_file(const options *o)
{
    text bytes = {0};
    int status = EXIT_FAULT;
    catch_library_failures(o->spec_path);
    if (file_read(&bytes, o->spec_path, MAX_SOURCE_BYTES + 1)) {
        source s;
        spec_model m;
        source_init(&s, o->spec_path, text_string(&bytes), bytes.length, stderr);
        if (model_read(&m, &s))
            status = run_model(o, &m);
        model_clear(&m);
        source_clear(&s);
    }
    text_clear(&bytes);
    return status;
}

int main(int count, char **arguments)
{
    options o;
    int status = 0;
    if (!options_parse(&o, count, arguments))
        status = EXIT_USAGE;
    else if (o.help)
        fputs(help, stdout);
    else if (o.version)
        printf("fsnc %s (FLINT %s)\n", PACKAGE_VERSION, FLINT_VERSION);
    else
        status = run_file(&o);
    options_clear(&o);
    flint_cleanup_master();
    if (fflush(stdout) != 0 || ferror(stdout)) {
        fprintf(stderr, "fsnc: error: cannot write to standard output: %s\n", strerror(errno));
        return EXIT_FAULT;
    }
    return status;
}
