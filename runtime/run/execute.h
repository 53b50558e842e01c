/* Takes a job's steps on its loaded dataset, and writes its outputs. */
#ifndef RUN_EXECUTE_H
#define RUN_EXECUTE_H

#include "engine/engine.h"

struct plan;
struct saving;

typedef bool executor(struct outcome *outcome, const struct engine_options *options, const struct load *load,
                      const struct ranks *ranks, struct console *console, struct fault *fault);

struct execution {
    const struct plan *plan;
    struct saving *saving;
    struct load *dataset;
    bool shared; /* a later job needs the dataset as it is */
    executor *execute;
    const char *traced; /* a vertex's id or name, or NULL */
    int threads;
    double started; /* clock_now() when the job began */
};

/* Collective, on all OpenMP threads. */
bool execute_job(const struct execution *execution, struct console *console, struct fault *fault);

#endif
