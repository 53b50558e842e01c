/* One thread as the plugin's calls find it: its batch, and what those calls need. Private to this folder. */
#ifndef ENGINE_COMPUTE_WORKER_H
#define ENGINE_COMPUTE_WORKER_H

#include "engine/compute/caller.h"
#include "engine/compute/instance.h"
#include "engine/compute/progress.h"
#include "engine/vertices/intersect.h"

/* No address space is larger, so a plugin that asks for more has miscounted. */
#define MOST_BYTES ((uint64_t)1 << 56)

struct near_merge {
    slot_t from, into;
};

struct worker {
    struct caller caller;
    const struct program *program;
    const struct instance *instance;
    slot_t traced; /* the vertex that --trace follows, or ID_ABSENT */
    const char *traced_name;
    struct channel_access channels[BSP_MAX_DECLARED];
    struct slot_list frontier; /* the schedule's */
    int64_t computed;          /* its turns in this superstep */
    int64_t broken_runs;       /* and those of them that called bsp_send_run_ */
    uint32_t fetched_groups;   /* a bit for each channel whose groups have been fetched for this batch */
    uint32_t run_channels;     /* the batch's, at the start of a superstep */
    enum { NO_HOOK, RECEIVE_HOOK, OTHER_HOOK } hook; /* the one that is running */

    /* The neighbour that bsp_neighbor_ or bsp_intersect last named. A send to it skips the id lookup. */
    slot_t last_neighbor;
    struct scratch scratch;
    struct buffer ones;    /* the weights of any edges in a view without them */
    bsp_queue_ full_queue; /* it makes an inlined send call the engine */
    struct intersector *intersector;
    struct buffer rows; /* those emitted */
    struct result_lists lists;
    struct buffer changes;                 /* struct change */
    bool lost_weight;                      /* one of them had a weight that the view has no place for */
    struct buffer near_merges, far_merges; /* struct near_merge, and struct far_pointer */
    slot_t last_merged;                    /* the vertex of the latest of either, or ID_ABSENT */
    uint32_t votes[BATCH];
    struct thread_gap gap;
};

struct workers {
    const struct instance *instance;
    const struct progress *progress;
    struct worker *first, *end;
    bool aiming, pulls_late; /* in this superstep */
};

static inline struct worker *worker_of(bsp_batch_ *batch) {
    return (struct worker *)batch;
}

/* A worker must not be moved. */
void worker_init(struct worker *worker, int thread, const struct instance *instance,
                 const struct progress *progress, struct diagnostics *diagnostics, slot_t traced);
void worker_free(struct worker *worker);

/* Brings the batch up to date with the run, and with the last delivery. */
void worker_update(struct worker *worker, const struct progress *progress);

/* Merges what its vertices have given the aggregators into `contributions`, and starts afresh. */
void worker_take_tallies(struct worker *worker, bsp_number *contributions);

#endif
