/* Runs jobs from their files to their outputs. */
#ifndef RUN_RUN_H
#define RUN_RUN_H

#include "job/job.h"
#include "run/execute.h"

struct run_request {
    const char *const *files;
    size_t file_count;
    struct job *job; /* in place of the files: one that has none, which is taken */
    struct settings settings;
    bool check_only;
    const char *traced; /* a vertex's id or name, or NULL */
    executor *execute;
    bool serial; /* one thread, and no checkpoints */
};

/* Collective. All jobs are checked before the first runs. Successive jobs on one dataset share its load. */
bool run_jobs(const struct run_request *request, const struct ranks *ranks, struct console *console,
              struct fault *fault);

#endif
