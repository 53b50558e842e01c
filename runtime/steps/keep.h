/* The steps `keep` and `keep_largest`. Each function is collective, and `file` is the job's. */
#ifndef STEPS_KEEP_H
#define STEPS_KEEP_H

#include "job/job.h"
#include "steps/chain.h"

/* Against the vertices' columns, as far as they are known. */
bool keep_check(const struct step *step, const char *file, struct columns *columns, const struct ranks *ranks,
                struct fault *fault);

/* On all OpenMP threads. It is a fault if no vertex is left. */
bool keep_run(const struct step *step, const struct job *job, struct chain *chain, struct fault *fault);

/* The same for the vertices that have a value in a column that can be an id, as `inf` cannot. Returns how
 * many do not. */
int64_t keep_those_with_values(struct chain *chain, const struct column *column, const char *file,
                               struct fault *fault);

#endif
