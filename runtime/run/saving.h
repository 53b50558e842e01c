/* The folders of one job's checkpoints. A job with a `program` uses the one that it names. Among `steps`,
 * each program has a subfolder of that, `step-N`. Private to this folder. */
#ifndef RUN_SAVING_H
#define RUN_SAVING_H

#include "run/plan.h"

/* All zero is a job that saves nothing. */
struct saving {
    const struct plan *plan, *plans_end; /* the later jobs of the command lie between */
    struct checkpoint_folder top;
    struct checkpoint_folder *steps;
    char **paths;
    struct buffer later; /* struct checkpoint_owner: for the latest options */
};

/* Collective: makes and locks the job's folder. Close it even if this fails. */
bool saving_open(struct saving *saving, const struct plan *plan, const struct plan *plans_end,
                 const struct ranks *ranks, struct fault *fault);

/* Collective: the options for a program's step, but for its `parameters`. */
bool saving_begin_step(struct saving *saving, const struct step *step, struct checkpoint_options *options,
                       struct fault *fault);

/* A finished job's checkpoints are removed. */
void saving_close(struct saving *saving, bool finished);

#endif
