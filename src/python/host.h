/* The compiler as a shared library, for a host such as Python. The host then calls the runtime (runtime.h)
   itself. Nothing here ends the process or prints. One thread at a time may compile. */
#ifndef FSNC_PYTHON_HOST_H
#define FSNC_PYTHON_HOST_H
#include "runtime/runtime.h"

#pragma GCC visibility push(default)

typedef struct hosted_spec hosted_spec;

/* `path` names the spec in messages, and each definition is NAME=VALUE. NULL if there is no memory. */
hosted_spec *fsnc_compile(const char *path, const char *bytes, size_t length, int count,
                          const char *const *definitions);
void fsnc_release(hosted_spec *h);

/* NULL if the spec has a fault. */
const description *fsnc_description(const hosted_spec *h);

/* The located faults; or, if there are none, the model's constants as Python statements. */
const char *fsnc_report(const hosted_spec *h);

/* A spec of the model library, or NULL; or, for the name NULL, the list of them. Valid until the next call.
 */
const char *fsnc_library(const char *name);

const char *fsnc_version(void);

#pragma GCC visibility pop

#endif
