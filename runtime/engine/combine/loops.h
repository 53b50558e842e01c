/* What the kernels' loops have in common. Private to this folder. */
#ifndef ENGINE_COMBINE_LOOPS_H
#define ENGINE_COMBINE_LOOPS_H

#include "base/bytes.h"
#include "engine/combine/kernels.h"

/* Copies the sender's message as it arrives along an arc. */
ALWAYS_INLINE void message_along(const struct mailbox *mailbox, const struct arcs *arcs, slot_t sender,
                                 int64_t arc, void *copy) {
    mailbox_weigh(mailbox, copy, mailbox->outbox.values + sender * mailbox->size, arcs_weight(arcs, arc));
}

/* A push collects a group of its arcs, keeps those that matter, and then works those. None of the three loops
 * has a branch that is hard to predict, and the cache misses of the second all overlap. */
enum { ARC_GROUP = 256, COPIED_AT_ONCE = 4, GROUP_ROOM = 2 * ARC_GROUP + 8 };

enum { MESSAGES_FETCHED_AHEAD = 16, CACHE_LINE = 64 };

ALWAYS_INLINE void hand_over(const struct push_goal *goal, const slot_t *slots, const void *messages,
                             size_t count) {
    (goal->only || goal->home ? handover_add_own : handover_add)(goal->handover, goal->thread, slots,
                                                                 messages, count);
}

/* The processor's own prefetching stops at each page, and lets arcs that are read once push values out. */
ALWAYS_INLINE void fetch_arcs_ahead(const struct arcs *arcs, int64_t arc, bool weighted) {
    enum { ARCS_AHEAD = 384 };
    __builtin_prefetch(arcs->targets + arc + ARCS_AHEAD, 0, 0);
    if (weighted)
        __builtin_prefetch(arcs->weights + arc + ARCS_AHEAD / 2, 0, 0);
}

ALWAYS_INLINE void fetch_span(const struct arcs *arcs, const struct span *span, bool weighted) {
    enum { MOST_FETCHED = 32, WEIGHTS_IN_A_LINE = CACHE_LINE / sizeof(double) };
    int64_t first = span->begin, last = LESSER(span->end - 1, first + MOST_FETCHED);
    __builtin_prefetch(&arcs->targets[first]);
    __builtin_prefetch(&arcs->targets[(first + last) / 2]);
    __builtin_prefetch(&arcs->targets[last]);
    for (int64_t i = 0; weighted && i <= MOST_FETCHED / WEIGHTS_IN_A_LINE; i++)
        __builtin_prefetch(&arcs->weights[first + (last - first) * i / (MOST_FETCHED / WEIGHTS_IN_A_LINE)]);
}

/* Before a push works the span at that place. A row is too short for the processor's own prefetching. */
ALWAYS_INLINE void fetch_spans_ahead(const struct arcs *arcs, const struct span *spans, size_t place,
                                     size_t count, bool weighted) {
    enum { SPANS_AHEAD = 12 };
    for (size_t i = 0; UNLIKELY(!place) && i < LESSER(count, SPANS_AHEAD); i++)
        fetch_span(arcs, &spans[i], weighted);
    if (place + SPANS_AHEAD < count)
        fetch_span(arcs, &spans[place + SPANS_AHEAD], weighted);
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

ALWAYS_INLINE bool takes_message(const struct push_goal *goal, slot_t target) {
    return (!goal->only || goal->only->is_own[target >> goal->only->block_bits]) &&
           !is_closed(goal->waker->flags, target);
}

/* Hands over the messages for other threads' vertices, and leaves the rest. Returns how many. */
ALWAYS_INLINE size_t part_with_others(const struct push_goal *goal, slot_t *targets, void *messages,
                                      size_t count, size_t size) {
    struct own_blocks own = *goal->home;
    slot_t others[GROUP_ROOM];
    uint64_t theirs[GROUP_ROOM];
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t message = 0;
        memcpy(&message, (char *)messages + i * size, size);
        // NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): it miscounts the list
        slot_t target = others[i - kept] = targets[i];
        memcpy((char *)theirs + (i - kept) * size, &message, size);
        targets[kept] = target;
        memcpy((char *)messages + kept * size, &message, size);
        kept += own.is_own[target >> own.block_bits];
    }
    handover_add(goal->handover, goal->thread, others, theirs, count - kept);
    return kept;
}

/* Copies the targets of at most ARC_GROUP arcs that the thread owns, and returns how many. */
ALWAYS_INLINE size_t copy_own_targets(const struct push_goal *goal, const slot_t *targets, int64_t begin,
                                      int64_t end, slot_t *copy) {
    const uint8_t *is_own = goal->only->is_own;
    int bits = goal->only->block_bits;
    size_t count = 0;
#pragma GCC unroll 2
    for (int64_t arc = begin; arc < end; arc++) {
        slot_t target = copy[count] = targets[arc];
        count += is_own[target >> bits];
    }
    return count;
}

/* The same for a push that may be for any vertices. It may write a few more. */
ALWAYS_INLINE size_t copy_targets(const struct push_goal *goal, const slot_t *targets, int64_t begin,
                                  int64_t end, slot_t *copy) {
    if (goal->only)
        return copy_own_targets(goal, targets, begin, end, copy);
    for (int64_t arc = begin; arc < end; arc += 8)
        memcpy(copy + (arc - begin), targets + arc, 8 * sizeof *targets);
    return (size_t)(end - begin);
}

#endif
