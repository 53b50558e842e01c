/* What a program says, and what the engine says about it: lines of the log, and the fault that ends the run.
 * Any thread may speak, under its own number. A vertex's name may lie on another rank, so what mentions one
 * waits for a collective call. */
#ifndef ENGINE_COMPUTE_DIAGNOSTICS_H
#define ENGINE_COMPUTE_DIAGNOSTICS_H

#include "base/console.h"
#include "dataset/names.h"

#include <bsprun.h>

struct diagnostics;

/* `names` is NULL where ids are integers. */
struct diagnostics *diagnostics_new(const char *program, const struct names *names,
                                    const struct console *console, int threads);
void diagnostics_free(struct diagnostics *diagnostics);

struct speaker {
    int thread;
    int64_t superstep;    /* negative before the first */
    const bsp_id *vertex; /* NULL for a hook, which only the first rank logs for */
};

void diagnostics_log(struct diagnostics *diagnostics, struct speaker speaker, const char *words);

/* Of several faults, a hook's is reported, or else that of the least vertex. */
void diagnostics_fail(struct diagnostics *diagnostics, struct speaker speaker, enum status status,
                      const char *words);

/* Whether a fault of this speaker's could still be the one that is reported. */
bool diagnostics_would_hear(const struct diagnostics *diagnostics, struct speaker speaker);

/* On the main thread: that superstep did something, such as "asked", to an id that is no vertex. */
void diagnostics_no_such_vertex(struct diagnostics *diagnostics, int64_t superstep, const char *verb,
                                bsp_id id);

/* In this rank. */
bool diagnostics_have_fault(const struct diagnostics *diagnostics);
bool diagnostics_have_log_lines(const struct diagnostics *diagnostics);

/* Collective: prints the lines that wait. */
void diagnostics_print_log(struct diagnostics *diagnostics, const struct ranks *ranks);

/* Adds this rank's fault, if it has one. Only a hook's is whole without diagnostics_agree. */
void diagnostics_get_fault(const struct diagnostics *diagnostics, struct fault *fault);

/* Collective: true if `fault` is empty on every rank, and no thread has one. Otherwise all get the same. */
bool diagnostics_agree(const struct diagnostics *diagnostics, const struct ranks *ranks, struct fault *fault);

#endif
