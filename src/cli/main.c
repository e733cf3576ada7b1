/* Takes a spec through the stages, then hands it to a command. */
#include "cli/failures.h"
#include "cli/remedies.h"
#include "cli/request.h"
#include "cli/tables.h"
#include "config.h"
#include "support/progress.h"

#include "emit/library.h"
#include "spec/limits.h"
#include "support/files.h"
#include "support/memory.h"
#include "support/unicode.h"
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

static const char help[] =
    "Usage: fsnc SPEC [-o OUT.c] [--prefix NAME] [--order N] [--depfile F] [--python]\n"
    "                 [--fortran[=F.f90]]\n"
    "       fsnc SPEC --formulas [-o OUT.c] [--prefix NAME] [--order N] [--depfile F]\n"
    "       fsnc show   SPEC [--order N] [--mode M] [--format text|latex|json|sympy|mathematica]\n"
    "       fsnc eval   SPEC --k KS --at POINTS [--order N|best] [--mode M]\n"
    "       fsnc solve  SPEC [--k KS] --from T0 --initial F,.. [--slope DF,..] --at POINTS\n"
    "                        [--tol T] [--plot F.svg]\n"
    "       fsnc errors SPEC --k KS --at POINTS [--order N] [--mode M]\n"
    "       fsnc check  SPEC --k KS --from T0 --to T1 [--order N] [--mode M] [--plot F.svg]\n"
    "       fsnc background SPEC --at POINTS\n"
    "       fsnc spectrum   SPEC --k KS [--at POINTS] [--tol T] [--plot F.svg]\n"
    "       fsnc particles  SPEC --k KS [--at POINTS] [--tol T] [--plot F.svg]\n"
    "       fsnc envelope   SPEC --k KS --from T0 --initial F,.. [--slope DF,..] --at POINTS\n"
    "                            [--tol T] [--plot F.svg]\n"
    "\n"
    "Reads a system of linear ODEs from a .fsn spec, and derives its FSN series if it has the form\n"
    "A f'' + C f' + (k^2 B_-2 + k B_-1 + B_0) f = 0.\n"
    "The first form writes OUT.c and OUT.h, which solve initial-value problems and evaluate the series.\n"
    "With --formulas they are short, and hold only the approximants, as C expressions.\n"
    "\n"
    "  show        print the series\n"
    "  eval        tabulate one mode's approximant\n"
    "  solve       tabulate the true solution from initial values, such as 1 or 0.5-2i\n"
    "  errors      tabulate the estimated and the measured error of every order\n"
    "  check       say where an approximant is good, against direct integration\n"
    "  background  tabulate the spec's backgrounds and functions, and give the domain\n"
    "  spectrum    tabulate the power spectrum that grows from the vacuum, and its slope in k\n"
    "  particles   tabulate the number of particles that are made from the vacuum\n"
    "  envelope    tabulate the amplitude of a solution, however large its phase\n"
    "\n"
    "Every form takes:\n"
    "  -D NAME=VALUE                  set a parameter's default\n"
    "  --table NAME=FILE:X:Y          give a function two columns of a file, by number or heading\n"
    "  --route auto|exact|recursion   closed forms, or the recursion run when the model is opened\n"
    "  --help, --version\n"
    "Tables take --format csv. A SPEC that is no file is looked up in the model library:\n"
    "  --models [NAME]                list the library, or print one of its specs\n"
    "\n"
    "POINTS and KS are lists: 1,2,5 or LO:HI:COUNT or LO:HI:COUNT:log or @FILE. The point 'end' is the\n"
    "upper end of the domain, and the default of spectrum and particles. A number may be an\n"
    "expression such as 2*pi; points and initial values may hold k, as in --from 1e-3/k.\n"
    "--f0 and --df0 are other names for --initial and --slope.\n"
    "Exit status: 0 success, 1 a fault in the spec or the computation, 2 usage. See also 'man fsnc'.\n";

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

static bool needs_series(command task)
{
    return task == COMMAND_EVAL || task == COMMAND_ERRORS || task == COMMAND_CHECK;
}

/* What only the open model can tell: its domain, and whether it has a series. */
static int prepare_job(const job *j, options *o)
{
    if (!j->opened)
        return 0;
    if (o->table_count) {
        text domain = {0};
        add_domain(&domain, j);
        fprintf(stderr, "%s: note: the tables leave the domain %s\n", o->spec_path, text_string(&domain));
        text_clear(&domain);
    }
    if (o->task > COMMAND_SHOW && !settle_wavenumbers(o, j))
        return EXIT_USAGE;
    int status = needs_series(o->task) ? runtime_series_status(j->opened) : SUCCESS;
    if (status && j->data->source->without_series)
        return report_missing_series(j, j->data->source->without_series);
    return status ? report_failed_series(j, status) : 0;
}

static int compile_and_run(job j, options *o)
{
    static int (*const commands[COMMAND_COUNT])(const job *) = {
        run_generate, run_show,       run_eval,  run_solve, run_errors,
        run_check,    run_background, run_sweep, run_sweep, run_sweep};
    compilation c;
    bool done =
        compile(&c, j.model, o->wanted_route, o->task == COMMAND_SHOW ? FOR_CODE_AND_DISPLAY : FOR_CODE);
    if (done && o->task == COMMAND_GENERATE)
        find_needed_routes(&c);
    j.data = &c.data;
    j.opened = c.opened;
    int status = done ? prepare_job(&j, o) : EXIT_FAULT;
    if (!status)
        status = o->task > COMMAND_SHOW && !is_sweep(o->task) ? for_each_wavenumber(&j, commands[o->task])
                                                              : commands[o->task](&j);
    compilation_clear(&c);
    return status;
}

/* All that can be checked before the model is compiled. */
static int prepare_model(const job *j, options *o, spec_model *m)
{
    if (needs_series(o->task) && m->without_series)
        return report_missing_series(j, m->without_series);
    if (needs_vacuum(o->task) && !m->kinetic)
        return demand_kinetic(j);
    if (!options_suit(o, m))
        return EXIT_USAGE;
    int status = load_tables(m, o);
    bool opens = o->task != COMMAND_GENERATE && o->task != COMMAND_SHOW;
    return !status && opens && lacks_tables(m) ? demand_tables(m) : status;
}

static int run_model(options *o, spec_model *m)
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
    job j = {.asked = o,
             .model = m,
             .name = name,
             .order = o->order == NOT_GIVEN ? m->order : o->order,
             .mode = o->mode == NOT_GIVEN ? 0 : o->mode};
    if (o->task == COMMAND_ERRORS || o->task == COMMAND_CHECK) /* their reference starts from deeper terms */
        m->order = FLINT_MAX(12, j.order + 3);
    else if (o->task != COMMAND_EVAL || j.order > m->order)
        m->order = j.order;
    int status = prepare_model(&j, o, m);
    status = status ? status : compile_and_run(j, o);
    free(name);
    return status;
}

static void suggest_model(const char *name)
{
    char *near = library_suggest(name);
    if (near)
        fprintf(stderr, "fsnc: note: did you mean the library's model '%s'?\n", near);
    else
        fprintf(stderr, "fsnc: note: nor has the library such a model; 'fsnc --models' lists them\n");
    free(near);
}

/* A folder or a program that is named after a model does not hide it. */
static bool is_file(const char *path)
{
    struct stat kind;
    char start[4] = {0};
    if (stat(path, &kind) != 0)
        return errno != ENOENT;
    FILE *file = S_ISREG(kind.st_mode) && kind.st_mode & S_IXUSR ? fopen(path, "rb") : NULL;
    const bool is_program =
        file && fread(start, sizeof start, 1, file) && memcmp(start, "\177ELF", sizeof start) == 0;
    if (file)
        fclose(file);
    return !S_ISDIR(kind.st_mode) && !is_program;
}

static bool read_spec(text *bytes, options *o)
{
    const char *name = o->spec_path;
    o->is_from_library = !is_file(name) && library_read(bytes, name);
    if (!o->is_from_library) {
        const bool done = file_read(bytes, name, MAX_SOURCE_BYTES + 1);
        if (!done && !strchr(name, '/') && !is_file(name))
            suggest_model(name);
        return done;
    }
    /* The user may have meant a spec of their own. */
    char *own = formatted("%s.fsn", name);
    if (strchr(name, '.'))
        fprintf(stderr, "fsnc: note: there is no file %s here, so this is the library's model\n", name);
    else if (is_file(own))
        fprintf(stderr, "fsnc: note: '%s' is the library's model, and not the file %s\n", name, own);
    free(own);
    return true;
}

static int print_models(const char *name)
{
    text out = {0};
    if (!name)
        library_list(&out);
    const bool found = !name || library_read(&out, name);
    fputs(text_string(&out), stdout);
    text_clear(&out);
    if (found)
        return 0;
    fprintf(stderr, "fsnc: error: the library has no model '%s'; 'fsnc --models' lists them\n", name);
    return EXIT_FAULT;
}

static int run_file(options *o)
{
    text bytes = {0};
    int status = EXIT_FAULT;
    catch_library_failures(o->spec_path);
    if (read_spec(&bytes, o)) {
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
    progress_enable();
    if (!options_parse(&o, count, arguments))
        status = EXIT_USAGE;
    else if (o.help)
        fputs(help, stdout);
    else if (o.lists_models)
        status = print_models(o.spec_path);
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
