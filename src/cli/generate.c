/* fsnc SPEC: writes the C files, and whatever goes with them. */
#include "cli/failures.h"
#include "cli/tables.h"
#include "emit/bindings.h"
#include "emit/interface.h"
#include "emit/provenance.h"
#include "support/files.h"
#include "support/memory.h"
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* As make and ninja read it. Returns false for a name that a rule cannot hold. */
static bool add_make_word(text *out, const char *path)
{
    for (const char *c = path; *c; c++)
        text_printf(out, "%s%c", *c == '$' ? "$" : strchr(" #:", *c) ? "\\" : "", *c);
    return !strpbrk(path, "\n\r\t\\;|=`%");
}

static bool write_rule(text *out, const output_file *targets, int count, const options *o)
{
    bool valid = true;
    for (int i = 0; i < count; i++) {
        valid &= add_make_word(out, targets[i].path);
        text_add(out, i + 1 < count ? " " : ": ");
    }
    valid &= o->is_from_library || add_make_word(out, o->spec_path);
    for (int i = 0; i < o->table_count; i++) {
        char *path = table_path(o->tables[i]);
        text_add(out, " ");
        valid &= add_make_word(out, path);
        free(path);
    }
    text_add(out, "\n");
    return valid;
}

static text *add_file(output_file *files, int *count, const char *stem, const char *extension)
{
    files[*count].path = formatted("%s%s", stem, extension);
    return &files[(*count)++].contents;
}

/* A module that an earlier run left beside the new C may be too old to notice a mismatch itself. */
static void warn_if_stale(const job *j, const char *stem, bool is_python)
{
    enum { LONGEST_MODULE = 1 << 20 };
    char *path = formatted("%s%s", stem, is_python ? ".py" : ".f90");
    struct stat kind;
    text old = {0};
    if (stat(path, &kind) == 0 && S_ISREG(kind.st_mode) && access(path, R_OK) == 0 &&
        file_read(&old, path, LONGEST_MODULE) &&
        binding_is_stale(text_string(&old), is_python, j->data, j->name))
        fprintf(stderr,
                "fsnc: warning: %s is left from an earlier run and does not fit the new C; add %s to "
                "rewrite it, or delete it\n",
                path, is_python ? "--python" : "--fortran");
    text_clear(&old);
    free(path);
}

static int write_formulas(text *code, text *header, const char *header_name, const job *j)
{
    if (j->data->source->without_series)
        return report_missing_series(j, j->data->source->without_series);
    const char *obstacle = emit_formulas(code, header, header_name, j->data, j->name);
    if (obstacle)
        source_error(j->model->from, j->model->at[STATEMENT_B2],
                     "--formulas cannot write this model: %s; without that option, fsnc writes a full file",
                     obstacle);
    return obstacle ? EXIT_FAULT : 0;
}

int run_generate(const job *j)
{
    const options *o = j->asked;
    output_file files[MAX_OUTPUT_FILES] = {0};
    char *stem = without_extension(o->output ? o->output : base_name(o->spec_path));
    int count = 0, status = 0;
    text *code = add_file(files, &count, o->output ? o->output : stem, o->output ? "" : ".c");
    text *header = add_file(files, &count, stem, ".h");
    text asked = {0};
    add_shaping_options(&asked, o);
    emit_provenance(code, text_string(&asked), j->model->from);
    text_clear(&asked);
    if (o->formulas) {
        status = write_formulas(code, header, base_name(files[1].path), j);
    } else {
        emit_c_source(code, j->data, j->name);
        emit_c_header(header, j->data, j->name);
    }
    if (o->python)
        emit_python(add_file(files, &count, stem, ".py"), j->data, j->name);
    if (o->fortran && !emit_fortran(add_file(files, &count, o->fortran_path ? o->fortran_path : stem,
                                             o->fortran_path ? "" : ".f90"),
                                    j->data, j->name))
        status = usage_error("--fortran needs a prefix that begins with a letter and has at most 40 "
                             "characters, and whole names of at most 63; choose one with --prefix");
    int targets = count;
    if (o->depfile && !write_rule(add_file(files, &count, o->depfile, ""), files, targets, o))
        status = usage_error("--depfile: a make rule cannot hold a file name with a line break, a tab or any "
                             "of \\ ; | = ` %%");
    for (int i = 0; i < count && !status; i++)
        status = spares_tables(o, files[i].path) ? 0 : EXIT_FAULT;
    if (!status && !files_write(files, count, o->spec_path))
        status = EXIT_FAULT;
    if (!status && !o->python)
        warn_if_stale(j, stem, true);
    if (!status && (!o->fortran || o->fortran_path))
        warn_if_stale(j, stem, false);
    for (int i = 0; i < count; i++) {
        free(files[i].path);
        text_clear(&files[i].contents);
    }
    free(stem);
    return status;
}
