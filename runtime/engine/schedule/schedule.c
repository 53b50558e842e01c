#include "engine/schedule/schedule.h"

#include "base/memory.h"
#include "engine/schedule/alarms.h"
#include "engine/team/team.h"

struct thread_schedule {
    struct waker waker;
    struct alarms sleepers, deferred;
    struct thread_gap gap;
};

struct schedule {
    slot_t vertices;
    int thread_count;
    uint8_t *flags;
    int64_t *keys;
    struct thread_schedule *threads;
    size_t pruned_bytes;   /* what the alarms held when they were last pruned */
    struct thread_gap gap; /* all threads read what is above, and write the counts below */
    struct slot_list running, next;
    struct thread_gap end_gap;
};

struct schedule *schedule_new(slot_t vertices, int threads) {
    struct schedule *schedule = NEW(struct schedule, 1);
    *schedule = (struct schedule){vertices,
                                  threads,
                                  NEW_ZEROED(uint8_t, vertices),
                                  NEW(int64_t, vertices),
                                  NEW_ZEROED(struct thread_schedule, (size_t)threads),
                                  .running.slots = NEW(slot_t, (size_t)vertices + 1),
                                  .next.slots = NEW(slot_t, (size_t)vertices + 1)};
    for (struct thread_schedule *own = schedule->threads; own < schedule->threads + threads; own++) {
        own->waker = (struct waker){schedule->flags, &schedule->next, .wakes = true};
        own->sleepers = (struct alarms){schedule->flags, schedule->keys, .vote = BSP_SLEEP_};
        own->deferred = (struct alarms){schedule->flags, schedule->keys, .vote = BSP_DEFER_};
    }
    return schedule;
}

static void free_alarms(struct schedule *schedule) {
    for (int thread = 0; thread < schedule->thread_count; thread++) {
        alarms_free(&schedule->threads[thread].sleepers);
        alarms_free(&schedule->threads[thread].deferred);
    }
}

void schedule_free(struct schedule *schedule) {
    free_alarms(schedule);
    memory_free(schedule->flags);
    memory_free(schedule->keys);
    memory_free(schedule->threads);
    memory_free(schedule->running.slots);
    memory_free(schedule->next.slots);
    memory_free(schedule);
}

const uint8_t *schedule_flags(const struct schedule *schedule) {
    return schedule->flags;
}

int64_t *schedule_alarm_keys(struct schedule *schedule) {
    return schedule->keys;
}

struct slot_list schedule_take_frontier(struct schedule *schedule) {
    SWAP(schedule->running, schedule->next);
    schedule->next.count = 0;
    return schedule->running;
}

/* A vertex that sleeps until a superstep that never comes has halted. */
ALWAYS_INLINE void keep_waiting(struct thread_schedule *own, slot_t slot, uint32_t vote) {
    if ((vote & BSP_VOTE_MASK_) == BSP_DEFER_)
        alarms_add(&own->deferred, slot);
    else if (own->sleepers.keys[slot] != BSP_INFINITE)
        alarms_add(&own->sleepers, slot);
    else
        own->waker.flags[slot] = (uint8_t)((vote & BSP_DEAF_) | BSP_HALT_);
}

/* Returns whether the vertex is awake in the next superstep after all. */
ALWAYS_INLINE bool set_alarm(struct thread_schedule *own, slot_t slot, uint32_t vote, int64_t superstep) {
    if ((vote & BSP_VOTE_MASK_) == BSP_DEFER_ || own->sleepers.keys[slot] > superstep + 1) {
        keep_waiting(own, slot, vote);
        return false;
    }
    own->waker.flags[slot] &= BSP_DEAF_;
    return true;
}

FOR_EACH_CPU static void count_votes(struct schedule *schedule, struct thread_schedule *own,
                                     const struct votes *batch, int64_t superstep) {
    const struct votes votes = *batch;
    uint8_t *restrict flags = schedule->flags;
    if (votes.consecutive)
        for (size_t i = 0, first = votes.slots[0]; i < votes.count; i++)
            flags[first + i] = (uint8_t)votes.cast[i];
    else
        for (size_t i = 0; i < votes.count; i++)
            flags[votes.slots[i]] = (uint8_t)votes.cast[i];
    if (votes.staying == votes.count) {
        slot_list_add(&schedule->next, votes.slots, votes.count);
    } else if (votes.staying || votes.waiting) {
        slot_t staying[BATCH];
        size_t stayed = 0;
        for (size_t i = 0; i < votes.count; i++) {
            uint32_t vote = votes.cast[i];
            if (vote_waits(vote) ? set_alarm(own, votes.slots[i], vote, superstep) : !(vote & BSP_VOTE_MASK_))
                staying[stayed++] = votes.slots[i];
        }
        slot_list_add(&schedule->next, staying, stayed);
    }
}

void schedule_count_votes(struct schedule *schedule, int thread, const struct votes *votes,
                          int64_t superstep) {
    count_votes(schedule, &schedule->threads[thread], votes, superstep);
}

static void note_next_key(struct alarms *alarms, bool *any, int64_t *least) {
    int64_t key;
    if (!alarms_are_empty(alarms) && alarms_next(alarms, &key)) {
        *any = true;
        *least = LESSER(*least, key);
    }
}

size_t schedule_alarm_bytes(const struct schedule *schedule) {
    size_t bytes = 0;
    for (int thread = 0; thread < schedule->thread_count; thread++)
        bytes += schedule->threads[thread].sleepers.bytes + schedule->threads[thread].deferred.bytes;
    return bytes;
}

/* A vertex that is woken early leaves its entry behind. Once those outweigh the vertices, a pass over all
 * flags costs less than they did. */
static void prune_alarms(struct schedule *schedule) {
    enum { BYTES_FOR_EACH_VERTEX = 32, BYTES_IN_ANY_CASE = 1 << 16 };
    size_t allowed = GREATER(2 * schedule->pruned_bytes, (size_t)schedule->vertices * BYTES_FOR_EACH_VERTEX);
    if (schedule_alarm_bytes(schedule) <= allowed + BYTES_IN_ANY_CASE)
        return;
    free_alarms(schedule);
    for (slot_t slot = 0; slot < schedule->vertices; slot++)
        if (vote_waits(schedule->flags[slot]))
            keep_waiting(schedule->threads, slot, schedule->flags[slot]);
    schedule->pruned_bytes = schedule_alarm_bytes(schedule);
}

struct pending_turns schedule_pending(struct schedule *schedule) {
    prune_alarms(schedule);
    struct pending_turns pending = {(int64_t)schedule->next.count, false, false, INT64_MAX, INT64_MAX};
    for (int thread = 0; thread < schedule->thread_count; thread++) {
        note_next_key(&schedule->threads[thread].sleepers, &pending.any_sleep, &pending.next_alarm);
        note_next_key(&schedule->threads[thread].deferred, &pending.any_defer, &pending.next_priority);
    }
    return pending;
}

struct waker *schedule_waker(struct schedule *schedule, int thread) {
    return &schedule->threads[thread].waker;
}

static void aim_wakers(struct schedule *schedule, struct slot_list *list) {
    for (int thread = 0; thread < schedule->thread_count; thread++) {
        struct waker *waker = schedule_waker(schedule, thread);
        waker_flush(waker);
        waker->list = list;
        waker->wakes = list == &schedule->next;
    }
}

/* The frontier that has run lends its memory. */
struct slot_list *schedule_suspend_waking(struct schedule *schedule) {
    schedule->running.count = 0;
    aim_wakers(schedule, &schedule->running);
    return &schedule->running;
}

void schedule_resume_waking(struct schedule *schedule) {
    aim_wakers(schedule, &schedule->next);
}

void schedule_wake(struct schedule *schedule, slot_t slot) {
    if (schedule->flags[slot] & BSP_VOTE_MASK_ && !(schedule->flags[slot] & BSP_RETIRE_)) {
        schedule->flags[slot] &= BSP_DEAF_;
        schedule->next.slots[schedule->next.count++] = slot;
    }
}

void schedule_wake_all(struct schedule *schedule) {
    uint8_t *restrict flags = schedule->flags, any = 0;
    slot_t *restrict slots = schedule->next.slots, count = 0, vertices = schedule->vertices;
    for (slot_t slot = 0; slot < vertices; slot++)
        any |= flags[slot] &= VERTEX_CLOSED;
    for (; !(any & BSP_RETIRE_) && count < vertices; count++)
        slots[count] = count;
    for (slot_t slot = count; slot < vertices; slot++) {
        slots[count] = slot;
        count += !(flags[slot] & BSP_RETIRE_);
    }
    schedule->next.count = count;
}

void schedule_wake_sleepers(struct schedule *schedule, int64_t superstep) {
    for (int thread = 0; thread < schedule->thread_count; thread++)
        alarms_ring(&schedule->threads[thread].sleepers, superstep, &schedule->next);
}

void schedule_wake_deferred(struct schedule *schedule, int64_t priority) {
    for (int thread = 0; thread < schedule->thread_count; thread++)
        alarms_ring(&schedule->threads[thread].deferred, priority, &schedule->next);
}

void schedule_save(const struct schedule *schedule, struct snapshot *snapshot) {
    snapshot_add_column(snapshot, SNAPSHOT_VOTES, 0, schedule->flags, sizeof *schedule->flags);
    bool any_wait = false;
    for (int thread = 0; thread < schedule->thread_count; thread++)
        any_wait |= !alarms_are_empty(&schedule->threads[thread].sleepers) ||
                    !alarms_are_empty(&schedule->threads[thread].deferred);
    if (any_wait)
        snapshot_add_column(snapshot, SNAPSHOT_ALARMS, 0, schedule->keys, sizeof *schedule->keys);
}

void schedule_restore(struct schedule *schedule, slot_t slot, const struct snapshot_item *item) {
    if (item->kind == SNAPSHOT_VOTES)
        schedule->flags[slot] = (uint8_t)*item->bytes;
    else if (item->kind == SNAPSHOT_ALARMS)
        schedule->keys[slot] = LOAD(int64_t, item->bytes);
}

void schedule_rebuild(struct schedule *schedule) {
    for (slot_t slot = 0; slot < schedule->vertices; slot++) {
        uint8_t vote = schedule->flags[slot];
        if ((vote & BSP_VOTE_MASK_) == BSP_STAY_)
            schedule->next.slots[schedule->next.count++] = slot;
        else if (vote_waits(vote))
            keep_waiting(schedule->threads, slot, vote);
    }
}
