/* Where messages are combined: the loops over arcs that take messages from outboxes into inboxes, and wake
 * their receivers. There is one set for each kind of message and way of combining. */
#ifndef ENGINE_COMBINE_KERNELS_H
#define ENGINE_COMBINE_KERNELS_H

#include "engine/combine/mailbox.h"
#include "engine/schedule/wake.h"

struct span {
    int64_t begin, end;
    slot_t sender;
};

/* Some of each row of `arcs`. */
struct row_parts {
    const struct arcs *arcs;
    const int64_t *begins, *ends;
};

/* `shared` says that other threads may be delivering to the same vertices. */
struct kernels {
    /* Hands each sender's value to the targets of its span. */
    void (*push)(struct mailbox *mailbox, const struct arcs *arcs, const struct span *spans, size_t count,
                 struct waker *waker, bool shared);

    /* Has each of these rows take the values of its targets. No other thread delivers to them. */
    void (*pull)(struct mailbox *mailbox, const struct row_parts *parts, slot_t first, slot_t last,
                 struct waker *waker);

    /* Combines the values of a span's targets; false if there are none. */
    bool (*fold)(const struct mailbox *mailbox, const struct arcs *arcs, int64_t begin, int64_t end,
                 void *value);

    /* Hands one message to a vertex, unless that is closed. Room for a record has been reserved. */
    void (*accept)(struct mailbox *mailbox, slot_t slot, const void *message, struct waker *waker,
                   bool shared);

    /* Optional, before a pull: gives the identity to the outboxes of those that sent nothing.
     * Returns whether no fold of up to `arcs` of the others can give the identity. */
    bool (*fill_unsent)(struct mailbox *mailbox, slot_t first, slot_t last, int64_t arcs);

    combiner *combine;
    const void *identity;
};

#endif
