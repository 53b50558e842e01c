/* Which of a rank's vertices are awake, asleep or retired. The frontier is those that run in a superstep. A
 * thin one is a list for each thread; a thick one is found by a scan of the flags, which is in order and
 * needs no lists. A function that takes a thread's number may be called by all threads at once. The others
 * belong to the main thread, and none is collective. */
#ifndef ENGINE_SCHEDULE_SCHEDULE_H
#define ENGINE_SCHEDULE_SCHEDULE_H

#include "engine/schedule/votes.h"
#include "engine/schedule/wake.h"
#include "engine/team/team.h"
#include "store/snapshot.h"

struct schedule;

/* All start awake. */
struct schedule *schedule_new(slot_t vertices, const struct team *team);
void schedule_free(struct schedule *schedule);

/* For each vertex, as wake.h describes them. */
uint8_t *schedule_flags(const struct schedule *schedule);

/* For each vertex: where its turn writes the superstep or the priority that it votes to wait for. */
int64_t *schedule_alarm_keys(struct schedule *schedule);

/* ---- Waking. A retired vertex never wakes. ---- */

/* By a message. */
struct waker *schedule_waker(struct schedule *schedule, int thread);

/* Some are woken without being listed, so the next frontier must be found by a scan. */
void schedule_expect_unlisted(struct schedule *schedule);

void schedule_wake(struct schedule *schedule, slot_t slot);
void schedule_wake_all(struct schedule *schedule);

/* Those that wait for this key, or a lesser one. They wake at schedule_ring. */
void schedule_wake_sleepers(struct schedule *schedule, int64_t superstep);
void schedule_wake_deferred(struct schedule *schedule, int64_t priority);

/* For each thread, before the frontier is taken. It touches only the vertices that the thread owns. */
void schedule_ring(struct schedule *schedule, int thread);

/* ---- A superstep ---- */

struct frontier_size {
    size_t listed;
    size_t due; /* about how many more schedule_ring will list; 0 only if none */
    bool unlisted;
};

/* It settles whether schedule_ring lists those that it wakes. */
struct frontier_size schedule_frontier_size(struct schedule *schedule);

/* Whether a frontier of that many is better found by a scan. */
bool schedule_is_thick(const struct schedule *schedule, size_t count);

/* For each thread: returns its list of those that are to run, and begins the next. */
struct slot_list schedule_take_frontier(struct schedule *schedule, int thread);

/* Lists those from `first` to `last` that are to run, and returns how many. */
size_t schedule_scan(const struct schedule *schedule, slot_t first, slot_t last, slot_t *slots);

/* For at most BATCH vertices that have run in that superstep. */
void schedule_count_votes(struct schedule *schedule, int thread, const struct votes *votes,
                          int64_t superstep);

/* After the last votes. */
void schedule_end_superstep(struct schedule *schedule);

/* Who is still to run. A key is INT64_MAX where nobody waits for one. */
struct pending_turns {
    int64_t awake; /* not 0 if any is */
    bool any_sleep, any_defer;
    int64_t next_alarm, next_priority;
};

/* The alarms matter only when all ranks are idle, so they are left out if any vertex is awake, or if the
 * caller knows of `messages` on their way. */
struct pending_turns schedule_pending(struct schedule *schedule, bool messages);

/* The memory of the alarms. After a superstep it is bounded by the vertices, however many turns they have
 * had. */
size_t schedule_alarm_bytes(const struct schedule *schedule);

/* ---- Snapshots, and changes of the graph ---- */

void schedule_save(struct schedule *schedule, struct snapshot *snapshot);

/* Takes an item if it is of the schedule's kinds. After the last, call schedule_rebuild. */
void schedule_restore(struct schedule *schedule, slot_t slot, const struct snapshot_item *item);

/* Makes the frontier and the alarms from the flags alone. */
void schedule_rebuild(struct schedule *schedule);

#endif
