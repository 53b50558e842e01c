/* One thread's vertices that wait for a key, a superstep or a priority, with a bucket for each key. A vertex
 * that was woken otherwise is not looked for: its entry is dropped when its bucket comes up. */
#ifndef ENGINE_SCHEDULE_ALARMS_H
#define ENGINE_SCHEDULE_ALARMS_H

#include "engine/team/slot_list.h"

#include <bsprun.h>

struct bucket {
    int64_t key;
    struct slot_list waiting; /* without room where a place in the table is vacant */
};

/* All zero, but for the first three members, is empty. */
struct alarms {
    uint8_t *flags;
    const int64_t *keys; /* for each vertex */
    uint8_t vote;        /* that of the vertices that wait here */

    struct bucket *table; /* hashed by key, with 2^bits places */
    int bits;
    struct buffer heap;   /* the buckets' keys, least first */
    struct buffer spares; /* struct slot_list, each empty and with room */
    size_t bytes;         /* that the lists hold, the spare ones too */
};

/* Each waits for its entry in `keys`. */
void alarms_add(struct alarms *alarms, const slot_t *slots, size_t count);

static inline bool alarms_are_empty(const struct alarms *alarms) {
    return !alarms->heap.size;
}

/* The least key that a vertex still waits for, if any does. */
bool alarms_next(struct alarms *alarms, int64_t *key);

/* The most that alarms_ring could wake. It stops counting once it has found `enough`. */
size_t alarms_count_due(const struct alarms *alarms, int64_t key, size_t enough);

/* Wakes all that wait for this key or a lesser one. */
void alarms_ring(struct alarms *alarms, int64_t key, struct slot_list *awake);

/* Together, the same for many, without a list: the first for each run of the thread's slots, and then the
 * second. */
void alarms_ring_by_scan(const struct alarms *alarms, int64_t key, slot_t first, slot_t last);
void alarms_drop(struct alarms *alarms, int64_t key);

/* They are empty afterwards, and can be used again. */
void alarms_free(struct alarms *alarms);

#endif
