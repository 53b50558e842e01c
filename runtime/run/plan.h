/* What can be known of a job without running it. Private to this folder. */
#ifndef RUN_PLAN_H
#define RUN_PLAN_H

#include "dataset/columns.h"
#include "engine/save/checkpoint.h"
#include "job/job.h"

enum { SUBFOLDER_BYTES = 32 };

struct plan {
    struct job job;
    char subfolder[SUBFOLDER_BYTES]; /* for its checkpoints, if a later job's are in its folder */
    char *released;      /* its `program` as an earlier release had it, if that wrote the checkpoint */
    char *load_identity; /* the same for jobs that can share a load */

    bool *warned; /* for each step: its program has had its warnings */

    /* As the last check found them. */
    struct checkpoint_owner *owners; /* for each step */
    struct buffer plugins, files;    /* char *: the programs, and the paths in their parameters */
    bool weights, uses_columns;
};

/* Collective, once the plan has its job. `place` is the job's in the command, from 0. */
void plan_begin(struct plan *plan, size_t place, const struct ranks *ranks);

/* Collective: takes all steps and the output through the dataset's columns, as far as those are known, and
 * marks the ones that the job wants. It gives a program's warnings once. */
bool plan_check(struct plan *plan, struct columns *columns, const struct ranks *ranks,
                struct console *console, struct fault *fault);

/* After that check: whether a program, an output or a column of the edges needs the weights. */
bool plan_wants_weights(const struct plan *plan, const struct columns *edges);

void plan_free(struct plan *plan);

#endif
