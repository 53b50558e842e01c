/* One thread's vertices that wait for a key, a superstep or a priority, in buckets. A vertex that was woken
 * otherwise is not looked for: its entry is dropped when its bucket comes up. */
#ifndef ENGINE_SCHEDULE_ALARMS_H
#define ENGINE_SCHEDULE_ALARMS_H

#include "engine/team/slot_list.h"

#include <bsprun.h>

enum { OPEN_BUCKETS = 1024 };

struct bucket {
    int64_t key;
    struct buffer slots;
    struct bucket *next_spare;
};

/* All zero, but for the first three members, is empty. Several buckets may have one key. */
struct alarms {
    uint8_t *flags;
    const int64_t *keys; /* for each vertex */
    uint8_t vote;        /* that of the vertices that wait here */
    struct buffer heap;  /* of buckets, least key first */
    struct bucket *spare, *open[OPEN_BUCKETS];
    size_t bytes; /* that the buckets hold, the spare ones too */
};

/* A bucket for that key, with room for one more. */
struct bucket *alarms_make_room(struct alarms *alarms, int64_t key);

static inline void alarms_add(struct alarms *alarms, slot_t slot) {
    int64_t key = alarms->keys[slot];
    struct bucket *bucket = alarms->open[(uint64_t)key % OPEN_BUCKETS];
    if (!bucket || bucket->key != key || bucket->slots.capacity - bucket->slots.size < sizeof slot)
        bucket = alarms_make_room(alarms, key);
    BUFFER_PUSH(&bucket->slots, slot_t, slot);
}

static inline bool alarms_are_empty(const struct alarms *alarms) {
    return !alarms->heap.size;
}

/* The least key that a vertex still waits for, if any does. */
bool alarms_next(struct alarms *alarms, int64_t *key);

/* Wakes all that wait for this key or a lesser one. */
void alarms_ring(struct alarms *alarms, int64_t key, struct slot_list *awake);

/* They are empty afterwards, and can be used again. */
void alarms_free(struct alarms *alarms);

#endif
