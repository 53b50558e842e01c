/* A rank's threads, and how work is shared among them. A task is told a thread's number, from 0, with which
 * it finds that thread's data in any other part. No two run under one number at once. The main thread alone
 * calls these, and each returns when all its work is done. Unless a task is `parallel`, the main thread does
 * all of it. */
#ifndef ENGINE_TEAM_TEAM_H
#define ENGINE_TEAM_TEAM_H

#include "engine/team/slot_list.h"
#include "engine/team/stripes.h"

/* The most slots in one run of a slot task, and so in one call of a plugin. */
enum { BATCH = 256 };

/* Work is counted in arcs that a message follows. This is a vertex's turn. */
enum { WORK_OF_A_TURN = 4 };

struct team;

struct team *team_new(const struct graph *graph, int threads);
void team_free(struct team *team);
int team_size(const struct team *team);
const struct stripes *team_stripes(const struct team *team);

/* A flag for each block of slots. */
struct own_blocks {
    const uint8_t *is_own;
    int block_bits;
};

/* On that thread: those that it owns. */
struct own_blocks team_own_blocks(struct team *team, int thread);

/* Runs `body`, and keeps the threads ready meanwhile, which makes a task far cheaper to start. OpenMP's own
 * parallel regions get only one thread in there. */
void team_hold(struct team *team, void (*body)(void *context), void *context);

/* Whether that much work is done sooner by all threads than by one. */
bool team_pays(const struct team *team, int64_t work);

/* Until this is called with NULL, the main thread moves that transfer on between its runs of any task. */
void team_poll_transfer(struct team *team, struct transfer *transfer);

/* Runs once under each thread's number. */
void team_each(struct team *team, bool parallel, void (*run)(void *context, int thread), void *context);

/* In the tasks below, each thread starts on its own part of the work, and then helps with the others'. */

/* Work on the numbers below `count`, `grain` at a time. */
struct task {
    void (*run)(void *context, int thread, size_t first, size_t last);
    void *context;
    size_t count, grain;
    bool parallel;
};

void team_run(struct team *team, const struct task *task);

/* Work on all of the rank's own slots, a stripe at a time. */
void team_run_stripes(struct team *team, void (*run)(void *context, int thread, slot_t first, slot_t last),
                      void *context);

/* For an array that is about to be written all over. Its huge pages span many stripes, and if two threads
 * come to a fresh one at once, the kernel clears a page for each. This has them take different ones. */
void team_touch(struct team *team, void *array, size_t bytes);

/* Work on a list of slots for each thread, in runs of at most BATCH. The slot after a run may be read. */
struct slot_task {
    void (*run)(void *context, int thread, const slot_t *slots, size_t count);
    struct slot_list (*list_of)(void *context, int thread);
    void *context;
    size_t grain;
    bool parallel;
};

void team_run_slots(struct team *team, const struct slot_task *task);

#endif
