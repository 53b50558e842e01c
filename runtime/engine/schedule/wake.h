/* How a message wakes a vertex. It is inlined into the loops over arcs.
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
    return SHARED_LOAD(&flags[slot]) & VERTEX_CLOSED;
}

ALWAYS_INLINE bool all_awake(const uint8_t *flags, size_t first, size_t last) {
    uint8_t any = 0;
    for (size_t slot = first; slot < last; slot++)
        any |= flags[slot];
    return !any;
}

enum { WAKER_ROOM = 1024 };

/* One thread's means of listing the vertices that get their first message. */
struct waker {
    uint8_t *flags;
    struct slot_list *list;
    bool wakes; /* only those that were not awake are listed, and they now are; otherwise all are listed */
    size_t count;
    slot_t held[WAKER_ROOM];
};

/* A thread must call this when it has delivered its share, or the list is not whole. */
static inline void waker_flush(struct waker *waker) {
    slot_list_add(waker->list, waker->held, waker->count);
    waker->count = 0;
}

/* This thread, and no other, has given an open vertex its first message on a channel. */
ALWAYS_INLINE void waker_wake(struct waker *waker, slot_t slot) {
    if (waker->wakes) {
        if (!SHARED_LOAD(&waker->flags[slot]))
            return;
        SHARED_STORE(&waker->flags[slot], BSP_STAY_);
    }
    waker->held[waker->count++] = slot;
    if (UNLIKELY(waker->count == WAKER_ROOM))
        waker_flush(waker);
}

#endif
