/* How a message wakes a vertex. It is inlined into the loops over messages.
 *
 * Each vertex has a byte of flags: its last vote, or BSP_STAY_ once it has been woken, and BSP_DEAF_ if it
 * ignores messages. A vertex is on the next frontier exactly if its vote there is BSP_STAY_. */
#ifndef ENGINE_SCHEDULE_WAKE_H
#define ENGINE_SCHEDULE_WAKE_H

#include "engine/team/slot_list.h"

#include <bsprun.h>

/* A vertex with one of these flags takes no messages. */
enum { VERTEX_CLOSED = BSP_RETIRE_ | BSP_DEAF_ };

ALWAYS_INLINE bool is_closed(const uint8_t *flags, slot_t slot) {
    return flags[slot] & VERTEX_CLOSED;
}

ALWAYS_INLINE bool all_open(const uint8_t *flags, size_t first, size_t last) {
    uint8_t any = 0;
    for (size_t slot = first; slot < last; slot++)
        any |= flags[slot];
    return !(any & VERTEX_CLOSED);
}

/* One thread's means of waking vertices. No other thread may touch those vertices meanwhile. */
struct waker {
    uint8_t *flags;
    struct slot_list woken;
};

/* An open vertex has got a message. `next` is the end of the list, which has room; returns the new end. */
ALWAYS_INLINE slot_t *wake(uint8_t *flags, slot_t slot, slot_t *next) {
    uint8_t before = flags[slot];
    flags[slot] = BSP_STAY_;
    *next = slot;
    return next + (before != BSP_STAY_);
}

ALWAYS_INLINE slot_t *waker_begin(struct waker *waker, size_t most) {
    return slot_list_reserve(&waker->woken, most);
}

ALWAYS_INLINE void waker_end(struct waker *waker, const slot_t *next) {
    waker->woken.count = (size_t)(next - waker->woken.slots);
}

/* Wakes those that have received, and lists nobody: see schedule_expect_unlisted. */
ALWAYS_INLINE void wake_unlisted(uint8_t *restrict flags, const uint8_t *restrict received, size_t first,
                                 size_t last) {
    for (size_t slot = first; slot < last; slot++)
        flags[slot] = received[slot] ? BSP_STAY_ : flags[slot];
}

#endif
