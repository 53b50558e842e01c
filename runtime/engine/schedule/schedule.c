#include "engine/schedule/schedule.h"

#include "base/bytes.h"
#include "engine/schedule/alarms.h"

/* A scan looks at this many flags in the time that it saves for one vertex. */
enum { THICK_SHARE = 48 };

/* With their keys, it looks at this many. */
enum { RUNG_BY_SCAN_SHARE = 6 };

struct thread_schedule {
    struct waker waker; /* with the next frontier */
    size_t unlisted;    /* those that stay awake, and are not in that list */
    struct slot_list running;
    struct thread_gap frontier_gap;
    struct alarms sleepers, deferred; /* of the vertices that it owns */
    struct slot_list strays[2];       /* others' vertices that it has run, and that sleep, or are deferred */
    slot_t voters[BATCH + 1];         /* those of a batch that vote alike */
    struct thread_gap gap;
};

struct schedule {
    slot_t vertices;
    int thread_count;
    const struct stripes *stripes;
    struct owners owners;
    uint8_t *flags;
    int64_t *keys;
    struct thread_schedule *threads;
    struct thread_gap gap;
    bool unlisted;
    bool rings_sleepers, rings_deferred;
    int64_t superstep, priority; /* up to which those ring */
    size_t pruned_bytes;         /* what the alarms held when they were last pruned */
};

#define FOR_EACH_THREAD(own, schedule)                                                                       \
    for (struct thread_schedule * (own) = (schedule)->threads;                                               \
         (own) < (schedule)->threads + (schedule)->thread_count; (own)++)

struct schedule *schedule_new(slot_t vertices, const struct team *team) {
    struct schedule *schedule = NEW(struct schedule, 1);
    *schedule = (struct schedule){vertices,
                                  team_size(team),
                                  team_stripes(team),
                                  team_stripes(team)->owners,
                                  NEW_ZEROED(uint8_t, vertices),
                                  NEW(int64_t, vertices),
                                  NEW_ZEROED(struct thread_schedule, (size_t)team_size(team)),
                                  .unlisted = true};
    FOR_EACH_THREAD(own, schedule) {
        own->waker.flags = schedule->flags;
        own->sleepers = (struct alarms){schedule->flags, schedule->keys, .vote = BSP_SLEEP_};
        own->deferred = (struct alarms){schedule->flags, schedule->keys, .vote = BSP_DEFER_};
    }
    return schedule;
}

void schedule_free(struct schedule *schedule) {
    FOR_EACH_THREAD(own, schedule) {
        alarms_free(&own->sleepers);
        alarms_free(&own->deferred);
        slot_list_free(&own->waker.woken);
        slot_list_free(&own->running);
        slot_list_free(&own->strays[false]);
        slot_list_free(&own->strays[true]);
    }
    memory_free(schedule->flags);
    memory_free(schedule->keys);
    memory_free(schedule->threads);
    memory_free(schedule);
}

uint8_t *schedule_flags(const struct schedule *schedule) {
    return schedule->flags;
}

int64_t *schedule_alarm_keys(struct schedule *schedule) {
    return schedule->keys;
}

struct waker *schedule_waker(struct schedule *schedule, int thread) {
    return &schedule->threads[thread].waker;
}

void schedule_expect_unlisted(struct schedule *schedule) {
    schedule->unlisted = true;
}

void schedule_wake(struct schedule *schedule, slot_t slot) {
    if (schedule->flags[slot] & BSP_VOTE_MASK_ && !(schedule->flags[slot] & BSP_RETIRE_)) {
        schedule->flags[slot] &= BSP_DEAF_;
        slot_list_add_one(&schedule->threads->waker.woken, slot);
    }
}

void schedule_wake_all(struct schedule *schedule) {
    uint8_t *restrict flags = schedule->flags;
    for (size_t slot = 0, vertices = schedule->vertices; slot < vertices; slot++)
        flags[slot] &= VERTEX_CLOSED;
    FOR_EACH_THREAD(own, schedule) {
        alarms_free(&own->sleepers);
        alarms_free(&own->deferred);
    }
    schedule->unlisted = true;
}

void schedule_wake_sleepers(struct schedule *schedule, int64_t superstep) {
    FOR_EACH_THREAD(own, schedule) {
        if (!alarms_are_empty(&own->sleepers)) {
            schedule->rings_sleepers = true;
            schedule->superstep = superstep;
        }
    }
}

void schedule_wake_deferred(struct schedule *schedule, int64_t priority) {
    schedule->rings_deferred = true;
    schedule->priority = priority;
}

static void ring(const struct schedule *schedule, int thread, struct alarms *alarms, int64_t key) {
    const struct stripes *stripes = schedule->stripes;
    size_t many = schedule->vertices / RUNG_BY_SCAN_SHARE / (size_t)schedule->thread_count + 1;
    if (!schedule->unlisted || alarms_count_due(alarms, key, many) < many) {
        alarms_ring(alarms, key, &schedule->threads[thread].waker.woken);
        return;
    }
    for (size_t i = stripes->starts[thread]; i < stripes->starts[thread + 1]; i++)
        alarms_ring_by_scan(alarms, key, stripes->all[i].first, stripes->all[i].last);
    alarms_drop(alarms, key);
}

void schedule_ring(struct schedule *schedule, int thread) {
    struct thread_schedule *own = &schedule->threads[thread];
    if (schedule->rings_sleepers)
        ring(schedule, thread, &own->sleepers, schedule->superstep);
    if (schedule->rings_deferred)
        ring(schedule, thread, &own->deferred, schedule->priority);
}

struct frontier_size schedule_frontier_size(struct schedule *schedule) {
    struct frontier_size size = {.unlisted = schedule->unlisted};
    size_t enough = schedule->vertices / RUNG_BY_SCAN_SHARE + 1;
    FOR_EACH_THREAD(own, schedule) {
        size.listed += own->waker.woken.count;
        size.unlisted |= own->unlisted != 0;
        size.due +=
            schedule->rings_sleepers ? alarms_count_due(&own->sleepers, schedule->superstep, enough) : 0;
        size.due +=
            schedule->rings_deferred ? alarms_count_due(&own->deferred, schedule->priority, enough) : 0;
    }
    if (size.due >= enough && size.due > BATCH)
        size.unlisted = schedule->unlisted = true;
    return size;
}

bool schedule_is_thick(const struct schedule *schedule, size_t count) {
    return count > schedule->vertices / THICK_SHARE + 8;
}

struct slot_list schedule_take_frontier(struct schedule *schedule, int thread) {
    struct thread_schedule *own = &schedule->threads[thread];
    SWAP(own->running, own->waker.woken);
    own->waker.woken.count = own->unlisted = 0;
    return own->running;
}

size_t schedule_scan(const struct schedule *schedule, slot_t first, slot_t last, slot_t *slots) {
    return bytes_find(schedule->flags, first, last, BSP_VOTE_MASK_, false, slots);
}

/* A vertex that sleeps until a superstep that never comes has halted. */
static void file_alarm(struct schedule *schedule, slot_t slot) {
    struct thread_schedule *owner = &schedule->threads[owner_of(schedule->owners, slot)];
    if ((schedule->flags[slot] & BSP_VOTE_MASK_) == BSP_DEFER_)
        alarms_add(&owner->deferred, &slot, 1);
    else if (schedule->keys[slot] != BSP_INFINITE)
        alarms_add(&owner->sleepers, &slot, 1);
    else
        schedule->flags[slot] = (uint8_t)((schedule->flags[slot] & BSP_DEAF_) | BSP_HALT_);
}

ALWAYS_INLINE size_t select_voters(const struct votes *votes, uint32_t vote, slot_t *slots) {
    size_t count = 0;
    for (size_t i = 0; i < votes->count; i++) {
        slots[count] = votes->slots[i];
        count += (votes->cast[i] & BSP_VOTE_MASK_) == vote;
    }
    return count;
}

/* Leaves those that really sleep, and returns how many. */
ALWAYS_INLINE size_t sift_sleepers(struct thread_schedule *own, slot_t *slots, size_t count,
                                   int64_t superstep) {
    const int64_t *keys = own->sleepers.keys;
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        slot_t slot = slots[i];
        if (keys[slot] == BSP_INFINITE) {
            own->waker.flags[slot] ^= BSP_SLEEP_ ^ BSP_HALT_;
        } else if (keys[slot] <= superstep + 1) {
            own->waker.flags[slot] &= BSP_DEAF_;
            slot_list_add_one(&own->waker.woken, slot);
        } else {
            slots[kept++] = slot;
        }
    }
    return kept;
}

ALWAYS_INLINE void keep_waiting(const struct schedule *schedule, int thread, struct alarms *alarms,
                                slot_t *slots, size_t count) {
    struct slot_list *strays = &schedule->threads[thread].strays[alarms->vote == BSP_DEFER_];
    const struct owners owners = schedule->owners;
    slot_t *others = slot_list_reserve(strays, count);
    size_t kept = schedule->thread_count == 1 ? count : 0;
    for (size_t i = kept; i < count; i++) {
        slot_t slot = slots[kept] = others[i - kept] = slots[i];
        kept += owner_of(owners, slot) == thread;
    }
    strays->count += count - kept;
    alarms_add(alarms, slots, kept);
}

FOR_EACH_CPU static void count_votes(struct schedule *schedule, int thread, const struct votes *batch,
                                     int64_t superstep) {
    const struct votes votes = *batch;
    struct thread_schedule *own = &schedule->threads[thread];
    uint8_t *restrict flags = schedule->flags;
    if (votes.consecutive)
        for (size_t i = 0, first = votes.slots[0]; i < votes.count; i++)
            flags[first + i] = (uint8_t)votes.cast[i];
    else
        for (size_t i = 0; i < votes.count; i++)
            flags[votes.slots[i]] = (uint8_t)votes.cast[i];
    slot_t *some = own->voters;
    if (votes.staying && schedule_is_thick(schedule, own->waker.woken.count * (size_t)schedule->thread_count))
        own->unlisted += votes.staying;
    else if (votes.staying)
        slot_list_add(&own->waker.woken, some, select_voters(&votes, BSP_STAY_, some));
    if (votes.deferring)
        keep_waiting(schedule, thread, &own->deferred, some, select_voters(&votes, BSP_DEFER_, some));
    if (votes.sleeping)
        keep_waiting(schedule, thread, &own->sleepers, some,
                     sift_sleepers(own, some, select_voters(&votes, BSP_SLEEP_, some), superstep));
}

void schedule_count_votes(struct schedule *schedule, int thread, const struct votes *votes,
                          int64_t superstep) {
    count_votes(schedule, thread, votes, superstep);
}

size_t schedule_alarm_bytes(const struct schedule *schedule) {
    size_t bytes = 0;
    FOR_EACH_THREAD(own, schedule) {
        bytes += own->sleepers.bytes + own->deferred.bytes;
    }
    return bytes;
}

static void file_all_alarms(struct schedule *schedule) {
    for (slot_t slot = 0; slot < schedule->vertices; slot++)
        if (vote_waits(schedule->flags[slot]))
            file_alarm(schedule, slot);
}

/* A vertex that is woken early leaves its entry behind. Once those outweigh the vertices, a pass over all
 * flags costs less than they did. */
static void prune_alarms(struct schedule *schedule) {
    enum { BYTES_FOR_EACH_VERTEX = 64, BYTES_IN_ANY_CASE = 1 << 16 };
    size_t allowed = GREATER(2 * schedule->pruned_bytes, (size_t)schedule->vertices * BYTES_FOR_EACH_VERTEX);
    if (schedule_alarm_bytes(schedule) <= allowed + BYTES_IN_ANY_CASE)
        return;
    FOR_EACH_THREAD(own, schedule) {
        alarms_free(&own->sleepers);
        alarms_free(&own->deferred);
    }
    file_all_alarms(schedule);
    schedule->pruned_bytes = schedule_alarm_bytes(schedule);
}

/* They mostly come in runs with one owner. */
static void file_strays(struct schedule *schedule, struct slot_list *strays, bool deferred) {
    if (!strays->count)
        return;
    for (size_t first = 0, last = 0; first < strays->count; first = last) {
        int owner = owner_of(schedule->owners, strays->slots[first]);
        while (last < strays->count && owner_of(schedule->owners, strays->slots[last]) == owner)
            last++;
        struct thread_schedule *home = &schedule->threads[owner];
        alarms_add(deferred ? &home->deferred : &home->sleepers, strays->slots + first, last - first);
    }
    strays->count = 0;
}

void schedule_end_superstep(struct schedule *schedule) {
    if (schedule->unlisted || schedule->rings_sleepers || schedule->rings_deferred)
        schedule->unlisted = schedule->rings_sleepers = schedule->rings_deferred = false;
    FOR_EACH_THREAD(own, schedule) {
        file_strays(schedule, &own->strays[false], false);
        file_strays(schedule, &own->strays[true], true);
    }
    prune_alarms(schedule);
}

static void note_next_key(struct alarms *alarms, bool *any, int64_t *least) {
    int64_t key;
    if (!alarms_are_empty(alarms) && alarms_next(alarms, &key)) {
        *any = true;
        *least = LESSER(*least, key);
    }
}

struct pending_turns schedule_pending(struct schedule *schedule, bool messages) {
    struct pending_turns pending = {0, false, false, INT64_MAX, INT64_MAX};
    FOR_EACH_THREAD(own, schedule) {
        pending.awake += (int64_t)(own->waker.woken.count + own->unlisted);
    }
    if (pending.awake || messages)
        return pending;
    FOR_EACH_THREAD(own, schedule) {
        note_next_key(&own->sleepers, &pending.any_sleep, &pending.next_alarm);
        note_next_key(&own->deferred, &pending.any_defer, &pending.next_priority);
    }
    return pending;
}

void schedule_save(struct schedule *schedule, struct snapshot *snapshot) {
    bool any_wait = false;
    for (int thread = 0; thread < schedule->thread_count; thread++) {
        schedule_ring(schedule, thread);
        any_wait |= !alarms_are_empty(&schedule->threads[thread].sleepers) ||
                    !alarms_are_empty(&schedule->threads[thread].deferred);
    }
    snapshot_add_column(snapshot, SNAPSHOT_VOTES, 0, schedule->flags, sizeof *schedule->flags);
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
    const uint8_t *flags = schedule->flags;
    slot_t awake = 0, waiting = 0;
    for (size_t slot = 0, vertices = schedule->vertices; slot < vertices; slot++) {
        awake += !(flags[slot] & BSP_VOTE_MASK_);
        waiting += vote_waits(flags[slot]);
    }
    schedule->threads->unlisted = awake;
    if (waiting)
        file_all_alarms(schedule);
}
