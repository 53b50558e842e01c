/* What the kernels' loops have in common. Private to this folder. */
#ifndef ENGINE_COMBINE_LOOPS_H
#define ENGINE_COMBINE_LOOPS_H

#include "base/numbers.h"
#include "engine/combine/kernels.h"

/* An open vertex has got a message. */
ALWAYS_INLINE void note_arrival(uint8_t *received, slot_t slot, struct waker *waker, bool shared) {
    if (SHARED_LOAD(&received[slot]) || (shared && SHARED_SWAP(&received[slot], 1)))
        return;
    if (!shared)
        received[slot] = 1;
    waker_wake(waker, slot);
}

/* The sender's message as it arrives along an arc: in the outbox, or weighed in `room`. */
ALWAYS_INLINE const void *message_along(const struct mailbox *mailbox, const struct arcs *arcs, slot_t sender,
                                        int64_t arc, void *room) {
    const char *message = mailbox->outbox.values + sender * mailbox->size;
    if (!mailbox->weight)
        return message;
    mailbox_weigh(mailbox, room, message, arcs_weight(arcs, arc));
    return room;
}

/* A push collects a group of its arcs, asks which of them matter, and then works those. None of the three
 * loops has a branch that is hard to predict, and the cache misses of the second all overlap. */
enum { ARC_GROUP = 256, COPIED_AT_ONCE = 4 };

struct arc_group {
    slot_t targets[ARC_GROUP + COPIED_AT_ONCE];
    uint8_t matters[ARC_GROUP + COPIED_AT_ONCE];
    uint16_t chosen[ARC_GROUP + COPIED_AT_ONCE];
};

/* Lists the places that matter, and returns how many. */
ALWAYS_INLINE size_t arc_group_choose(struct arc_group *group, size_t count) {
    size_t chosen = 0;
    memset(group->matters + count, 0, -count % COPIED_AT_ONCE);
    for (size_t i = 0; i < count; i += COPIED_AT_ONCE) {
        uint32_t four = LOAD(uint32_t, group->matters + i);
        for (size_t k = 0; k < COPIED_AT_ONCE; k++, four >>= 8) {
            group->chosen[chosen] = (uint16_t)(i + k);
            chosen += four & 1;
        }
    }
    return chosen;
}

/* The processor's own prefetching stops at each page, and lets arcs that are read once push values out. */
ALWAYS_INLINE void fetch_arcs_ahead(const struct arcs *arcs, int64_t arc, bool weighted) {
    enum { ARCS_AHEAD = 384 };
    __builtin_prefetch(arcs->targets + arc + ARCS_AHEAD, 0, 0);
    if (weighted)
        __builtin_prefetch(arcs->weights + arc + ARCS_AHEAD / 2, 0, 0);
}

ALWAYS_INLINE bool any_sent(const uint8_t *sent, const slot_t *targets, int64_t begin, int64_t end) {
    for (int64_t arc = begin; arc < end; arc++)
        if (sent[targets[arc]])
            return true;
    return false;
}

#endif
