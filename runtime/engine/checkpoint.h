/* Saves a run between two supersteps, and takes it up again. Every function but the last two is collective.
 */
#ifndef ENGINE_CHECKPOINT_H
#define ENGINE_CHECKPOINT_H

#include "engine/state.h"

struct checkpoints {
    struct checkpoint_folder *folder;
    struct buffer program; /* its description */
    uint64_t fingerprint;
    int64_t saved_at; /* the supersteps counted by then */
    double saved_when, polled_when;
    int64_t count;
    double seconds;
};

/* Opens the job's folder, if it has one, and resumes from the latest whole checkpoint there, if any. */
bool checkpoints_open(struct checkpoints *checkpoints, struct engine *engine, bool *resumed,
                      struct fault *fault);

bool checkpoints_save(struct checkpoints *checkpoints, struct engine *engine, struct fault *fault);

/* This rank's wishes for the census: CENSUS_SAVE and CENSUS_STOP. */
int64_t checkpoints_poll(struct checkpoints *checkpoints, struct engine *engine);

/* After the census: whether to save now. */
bool checkpoints_due(const struct checkpoints *checkpoints, const struct engine *engine, int64_t wishes);

#endif
