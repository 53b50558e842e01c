/* What the kernels' loops have in common. Private to this folder. */
#ifndef ENGINE_COMBINE_LOOPS_H
#define ENGINE_COMBINE_LOOPS_H

#include "base/bytes.h"
#include "engine/combine/kernels.h"

/* The sender's message as it arrives along an arc: in the outbox, or weighed in `room`. */
ALWAYS_INLINE const void *message_along(const struct mailbox *mailbox, const struct arcs *arcs, slot_t sender,
                                        int64_t arc, void *room) {
    const char *message = mailbox->outbox.values + sender * mailbox->size;
    if (!mailbox->weight)
        return message;
    mailbox_weigh(mailbox, room, message, arcs_weight(arcs, arc));
    return room;
}

/* A push collects a group of its arcs, keeps those that matter, and then works those. None of the three loops
 * has a branch that is hard to predict, and the cache misses of the second all overlap. */
enum { ARC_GROUP = 256, COPIED_AT_ONCE = 4, GROUP_ROOM = ARC_GROUP + COPIED_AT_ONCE };

enum { MESSAGES_FETCHED_AHEAD = 16, CACHE_LINE = 64 };

/* The processor's own prefetching stops at each page, and lets arcs that are read once push values out. */
ALWAYS_INLINE void fetch_arcs_ahead(const struct arcs *arcs, int64_t arc, bool weighted) {
    enum { ARCS_AHEAD = 384 };
    __builtin_prefetch(arcs->targets + arc + ARCS_AHEAD, 0, 0);
    if (weighted)
        __builtin_prefetch(arcs->weights + arc + ARCS_AHEAD / 2, 0, 0);
}

ALWAYS_INLINE void fetch_message(const char *message, size_t size) {
    enum { MOST_FETCHED = 4 * CACHE_LINE };
    for (size_t at = 0; at < LESSER(size, MOST_FETCHED); at += CACHE_LINE)
        __builtin_prefetch(message + at);
}

ALWAYS_INLINE bool any_sent(const uint8_t *sent, const slot_t *targets, int64_t begin, int64_t end) {
    for (int64_t arc = begin; arc < end; arc++)
        if (sent[targets[arc]])
            return true;
    return false;
}

/* Lists the arcs from `begin` on, at most ARC_GROUP, whose targets the push is to reach. They are counted
 * from `begin`. */
ALWAYS_INLINE size_t choose_arcs(const struct push_goal *goal, const slot_t *targets, int64_t begin,
                                 int64_t end, uint32_t *chosen) {
    const uint8_t *flags = goal->waker->flags;
    uint32_t length = (uint32_t)LESSER(end - begin, ARC_GROUP);
    size_t count = 0;
    if (goal->only) {
        struct owners owners = *goal->only;
        for (uint32_t i = 0, thread = (uint32_t)goal->thread; i < length; i++) {
            chosen[count] = i;
            count += (uint32_t)owner_of(owners, targets[begin + i]) == thread;
        }
        return count;
    }
    for (uint32_t i = 0; i < length; i++) {
        chosen[count] = i;
        count += !is_closed(flags, targets[begin + i]);
    }
    return count;
}

#endif
