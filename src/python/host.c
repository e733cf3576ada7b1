#include "python/host.h"
#include "config.h"

#include "emit/bindings.h"
#include "emit/library.h"
#include "lower/compile.h"
#include "spec/model.h"
#include "support/memory.h"
#include <stdlib.h>

struct hosted_spec {
    lowered data; /* without its source */
    bool is_good;
    char *report;
    size_t report_length;
};

typedef struct {
    hosted_spec *result;
    const char *path, *bytes, *const *definitions;
    size_t length;
    int count;
    FILE *report;
} hosted_job;

/* Keeps only the description, since the host may release it from any thread. */
static void keep_description(const hosted_job *job, const spec_model *m)
{
    compilation c;
    const bool is_good = compile(&c, m, ROUTE_AUTO, FOR_CODE);
    if (is_good) {
        text constants = {0};
        emit_python_constants(&constants, &c.data);
        fputs(constants.bytes, job->report);
        text_clear(&constants);
        job->result->data = c.data;
        job->result->data.source = NULL;
        c.data = (lowered){0};
    }
    compilation_clear(&c);
    job->result->is_good = is_good;
}

static void compile_hosted(void *argument)
{
    const hosted_job *job = argument;
    source s;
    spec_model m;
    source_init(&s, job->path, job->bytes, job->length, job->report);
    bool is_good = model_read(&m, &s);
    for (int i = 0; i < job->count && is_good; i++)
        is_good = model_define(&m, job->definitions[i]);
    if (is_good)
        keep_description(job, &m);
    model_clear(&m);
    source_clear(&s);
    flint_cleanup(); /* its caches belong to this thread */
}

hosted_spec *fsnc_compile(const char *path, const char *bytes, size_t length, int count,
                          const char *const *definitions)
{
    hosted_spec *h = calloc(1, sizeof *h);
    hosted_job job = {
        h, path, bytes, definitions, length, count, h ? open_memstream(&h->report, &h->report_length) : NULL};
    if (!job.report) {
        free(h);
        return NULL;
    }
    const char *reason = run_guarded(compile_hosted, &job);
    if (reason) {
        fprintf(job.report, "%s:1:1: error: %s; try a lower order, or a simpler spec\n", path, reason);
        h->is_good = false;
    }
    fclose(job.report);
    return h;
}

void fsnc_release(hosted_spec *h)
{
    lowered_clear(&h->data);
    free(h->report);
    free(h);
}

const description *fsnc_description(const hosted_spec *h) { return h->is_good ? &h->data.spec : NULL; }
const char *fsnc_report(const hosted_spec *h) { return h->report; }

const char *fsnc_library(const char *name)
{
    static text out;
    text_clear(&out);
    if (!name)
        library_list(&out);
    return !name || library_read(&out, name) ? text_string(&out) : NULL;
}

const char *fsnc_version(void) { return PACKAGE_VERSION; }
