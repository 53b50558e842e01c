/* The hooks that run outside the vertices, on every rank: `setup`, `start` and `master`. */
#ifndef ENGINE_MASTER_H
#define ENGINE_MASTER_H

#include "engine/compute/diagnostics.h"
#include "engine/compute/instance.h"
#include "engine/compute/progress.h"
#include "engine/results/result_lists.h"

/* Runs `setup`, if the descriptor has one, and lets it change that descriptor. Not collective. */
bool master_setup(const char *name, bsp_program *declared, const struct console *console,
                  struct fault *fault);

struct master;

/* The hooks may begin a phase and write the totals in that progress, add to the lists, and wake the
 * instance's vertices. */
struct master *master_new(const struct instance *instance, struct progress *progress,
                          struct result_lists *lists, struct diagnostics *diagnostics);
void master_free(struct master *master);

struct master_decision {
    bool woke;      /* it asked to wake some vertex, of any rank */
    bool woke_some; /* by their ids */
    bool stopped, failed;
    bsp_triangle_hook *triangle_hook; /* if it asked to find them */
    bool woke_deferred;               /* up to the progress's priority */
    enum { SAME_LEVEL, CONTRACT, EXPAND } level;
    size_t label_offset;
    bool enumerates;
    size_t key_offset;
};

/* What is left to do, as bsp_master tells it. */
struct outlook {
    bool quiet, idle;
    int64_t next_priority;
};

/* Runs `start` or `master`, which may be NULL. The decision is this rank's. */
struct master_decision master_run(struct master *master, void (*hook)(bsp_master *), struct outlook outlook);

/* Collective, after that: the decision of all ranks. */
struct master_decision master_agree(struct master *master);

/* In place of that: a hash of the decision, for the ranks to compare at their next reduction. */
uint64_t master_take_decisions(struct master *master);

/* Fails the run, since the hashes differ. */
void master_blame_discord(struct master *master);

#endif
