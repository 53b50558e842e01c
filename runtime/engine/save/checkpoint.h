/* Takes a checkpoint between a superstep's master and its delivery, and resumes from one.
 * docs/storage.md gives the format. */
#ifndef ENGINE_SAVE_CHECKPOINT_H
#define ENGINE_SAVE_CHECKPOINT_H

#include "engine/compute/progress.h"
#include "engine/results/result_lists.h"
#include "engine/save/contraction.h"
#include "store/checkpoint_folder.h"

/* What is known of a job's checkpoints before its graph is loaded. */
struct checkpoint_owner {
    struct buffer description; /* program_describe's */
    struct buffer parameters;  /* how their text starts: those that name vertices follow */
};

struct checkpoint_options {
    struct checkpoint_folder *folder; /* open; NULL: no checkpoints */
    int64_t every_supersteps;
    double every_seconds;
    const char *parameters; /* the program's, as text that differs only where their values do */
    bool saves_end;         /* later steps follow, so the finished run is saved too */

    /* The later jobs of the command that use the folder too. If one of them has left a checkpoint there, this
     * job uses the subfolder. */
    const struct checkpoint_owner *later;
    size_t later_count;
    const char *subfolder;
};

/* All that a checkpoint holds of a run, beside the program's `globals`. */
struct run_state {
    struct progress progress;
    bool finished;      /* only its outputs are left to write */
    struct buffer rows; /* those that this rank's vertices have emitted */
    struct result_lists lists;
    struct changed_graph changed;
    struct contraction contraction;
    struct instance instance;
};

/* Collective: whether the folder at that path holds a checkpoint of that program. */
bool checkpoints_are_of(const struct program *program, const char *path, const struct ranks *ranks);

struct checkpoints;

struct checkpoints *checkpoints_new(const struct checkpoint_options *options, struct console *console);
void checkpoints_free(struct checkpoints *checkpoints);

/* Collective, once, on a fresh run. Returns whether it resumed from the latest whole checkpoint. It is a
 * fault if that is another run's, other than a later job's. */
bool checkpoints_resume(struct checkpoints *checkpoints, struct run_state *run, struct fault *fault);

/* By this rank's clock, so the ranks must agree on it. */
bool checkpoints_due_by_time(const struct checkpoints *checkpoints, double now);
bool checkpoints_due_by_count(const struct checkpoints *checkpoints, const struct progress *progress);

/* Collective. */
bool checkpoints_save(struct checkpoints *checkpoints, const struct run_state *run, struct fault *fault);

/* Fills in the outcome's figures about checkpoints. */
void checkpoints_report(const struct checkpoints *checkpoints, struct outcome *outcome);

#endif
