/* Where messages are combined: the loops over arcs that take messages from outboxes into inboxes. There is
 * one set for each kind of message and way of combining. None is atomic: while a thread writes a vertex's
 * inbox, no other touches that vertex. */
#ifndef ENGINE_COMBINE_KERNELS_H
#define ENGINE_COMBINE_KERNELS_H

#include "engine/combine/mailbox.h"
#include "engine/schedule/wake.h"
#include "engine/team/handover.h"

struct span {
    int64_t begin, end;
    slot_t sender;
};

/* Some of each row of `arcs`. */
struct row_parts {
    const struct arcs *arcs;
    const int64_t *begins, *ends;
};

/* Where a push takes the messages for open vertices: to their inboxes, or else to the hand-over. */
struct push_goal {
    struct mailbox *mailbox;
    struct waker *waker;
    struct handover *handover;
    int thread;
    const struct own_blocks *only; /* if set, it passes over the vertices that the thread does not own */

    /* For kernels that can scatter. If set, the push looks only at vertices that the thread owns, and hands
     * over all messages for the others. */
    const struct own_blocks *home;
};

struct kernels {
    /* Hands each sender's value to the targets of its span. */
    void (*push)(const struct push_goal *goal, const struct arcs *arcs, const struct span *spans,
                 size_t count);

    /* Optional: the same into a mailbox in which nobody is closed. It wakes nobody. */
    void (*scatter)(const struct mailbox *from, struct mailbox *to, const struct arcs *arcs,
                    const struct span *spans, size_t count);

    /* Has each of at most BATCH rows, unless it is closed, take the values of its targets. It wakes nobody.
     */
    void (*pull)(const struct mailbox *mailbox, const struct row_parts *parts, slot_t first, slot_t last,
                 const uint8_t *flags);

    /* Combines the values of a span's targets; false if there are none. */
    bool (*fold)(const struct mailbox *mailbox, const struct arcs *arcs, int64_t begin, int64_t end,
                 void *value);

    /* Hands each message to its vertex, unless that is closed, and wakes it. Without a waker, none is
     * closed. */
    void (*accept)(struct mailbox *mailbox, const slot_t *slots, const void *messages, size_t count,
                   struct waker *waker);

    /* Optional, before a pull: gives the identity to the outboxes of those that sent nothing.
     * Returns whether no fold of up to `arcs` of the others can give the identity. */
    bool (*fill_unsent)(struct mailbox *mailbox, slot_t first, slot_t last, int64_t arcs);

    void (*combine)(void *into, const void *message);
    const void *identity;
};

#endif
