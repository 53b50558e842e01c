/* Which of a rank's vertices are awake, asleep or retired. The frontier is the list of those that run in a
 * superstep. A function that takes a thread's number may be called by all threads at once, each for its own
 * vertices. The others belong to the main thread, and none is collective. */
#ifndef ENGINE_SCHEDULE_SCHEDULE_H
#define ENGINE_SCHEDULE_SCHEDULE_H

#include "engine/schedule/votes.h"
#include "engine/schedule/wake.h"
#include "store/snapshot.h"

struct schedule;

/* The frontier is empty until schedule_wake_all or schedule_rebuild. */
struct schedule *schedule_new(slot_t vertices, int threads);
void schedule_free(struct schedule *schedule);

/* For each vertex, as wake.h describes them. */
const uint8_t *schedule_flags(const struct schedule *schedule);

/* For each vertex: where its turn writes the superstep or the priority that it votes to wait for. */
int64_t *schedule_alarm_keys(struct schedule *schedule);

/* ---- A superstep ---- */

/* Returns the vertices that are to run, and begins the next frontier. Each of them must then vote. */
struct slot_list schedule_take_frontier(struct schedule *schedule);

/* For at most BATCH vertices that have run in that superstep. */
void schedule_count_votes(struct schedule *schedule, int thread, const struct votes *votes,
                          int64_t superstep);

/* Who is still to run. A key is INT64_MAX where nobody waits for one. */
struct pending_turns {
    int64_t awake;
    bool any_sleep, any_defer;
    int64_t next_alarm, next_priority;
};

struct pending_turns schedule_pending(struct schedule *schedule);

/* The memory of the alarms. After schedule_pending it is bounded by the vertices, however many turns they
 * have had. */
size_t schedule_alarm_bytes(const struct schedule *schedule);

/* ---- Waking. A retired vertex never wakes. ---- */

/* By a message. */
struct waker *schedule_waker(struct schedule *schedule, int thread);

/* Between supersteps: from now on messages wake nobody, and the wakers add their receivers to the list that
 * this returns. The caller empties that list as it likes. */
struct slot_list *schedule_suspend_waking(struct schedule *schedule);
void schedule_resume_waking(struct schedule *schedule);

void schedule_wake(struct schedule *schedule, slot_t slot);
void schedule_wake_all(struct schedule *schedule);

/* Those that wait for this key, or a lesser one. */
void schedule_wake_sleepers(struct schedule *schedule, int64_t superstep);
void schedule_wake_deferred(struct schedule *schedule, int64_t priority);

/* ---- Snapshots ---- */

void schedule_save(const struct schedule *schedule, struct snapshot *snapshot);

/* Takes an item if it is of the schedule's kinds. After the last, call schedule_rebuild. */
void schedule_restore(struct schedule *schedule, slot_t slot, const struct snapshot_item *item);

/* Makes the frontier and the alarms from the flags alone. A vertex without restored flags is awake. */
void schedule_rebuild(struct schedule *schedule);

#endif
