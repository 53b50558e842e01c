/* A rank's threads, and how work is shared among them. A task is told its thread's number, from 0, with
 * which it finds that thread's data in any other part. The main thread is 0, and it alone calls these. */
#ifndef ENGINE_TEAM_TEAM_H
#define ENGINE_TEAM_TEAM_H

#include "engine/team/slot_list.h"
#include "graph/graph.h"

/* The most slots in one run of a slot task, and so in one call of a plugin. */
enum { BATCH = 256 };

/* Fewer vertices than this, with a little work for each, do not pay for starting the threads. */
enum { LEAST_VERTICES_FOR_THREADS = 384 };

struct team;

struct team *team_new(const struct graph *graph, int threads);
void team_free(struct team *team);
int team_size(const struct team *team);

/* Until this is called with NULL, the main thread moves that transfer on between its runs of any task. */
void team_poll_transfer(struct team *team, struct transfer *transfer);

/* Work on the numbers below `count`, which threads claim `grain` at a time. */
struct task {
    void (*run)(void *context, int thread, size_t first, size_t last);
    void *context;
    size_t count, grain;
    bool parallel; /* there is enough work to pay for the threads; otherwise the main thread does it all */
    void (*finish)(void *context,
                   int thread); /* optional: on each thread that took part, after its last run */
};

/* The same over a list of slots, in runs of at most BATCH. The slot after a run may be read. */
struct slot_task {
    void (*run)(void *context, int thread, const slot_t *slots, size_t count);
    void *context;
    struct slot_list list;
    size_t grain;
    bool parallel;
    void (*finish)(void *context, int thread);
};

/* These return when all the work is done. */
void team_run(const struct team *team, const struct task *task);
void team_run_slots(const struct team *team, const struct slot_task *task);

#endif
