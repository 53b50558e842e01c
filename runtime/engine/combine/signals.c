#include "engine/combine/signals.h"

#include "engine/combine/loops.h"

static void accept(struct mailbox *mailbox, const slot_t *slots, const void *messages, size_t count,
                   struct waker *waker) {
    (void)messages;
    uint8_t *received = mailbox->received;
    if (!waker) {
        for (size_t i = 0; i < count; i++)
            received[slots[i]] = 1;
        return;
    }
    uint8_t *flags = waker->flags;
    slot_t *next = waker_begin(waker, count);
    for (size_t i = 0; i < count; i++) {
        slot_t slot = slots[i];
        if (is_closed(flags, slot))
            continue;
        received[slot] = 1;
        next = wake(flags, slot, next);
    }
    waker_end(waker, next);
}

ALWAYS_INLINE void work_group(const struct push_goal *goal, slot_t *targets, size_t count) {
    const uint8_t *flags = goal->waker->flags;
    size_t kept = 0;
    if (goal->home)
        count = part_with_others(goal, targets, targets, count, 0);
    for (size_t i = 0; i < count; i++) {
        // NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): it miscounts the list
        slot_t target = targets[kept] = targets[i];
        kept += !is_closed(flags, target);
    }
    if (goal->handover)
        hand_over(goal, targets, targets, kept);
    else
        accept(goal->mailbox, targets, NULL, kept, goal->waker);
}

/* One loop over copy_targets would do for both cases, but is slower on short rows. */
FOR_EACH_CPU static void push(const struct push_goal *goal, const struct arcs *arcs, const struct span *spans,
                              size_t count) {
    const slot_t *targets = arcs->targets;
    slot_t group[GROUP_ROOM];
    size_t grouped = 0;
    for (size_t i = 0; goal->only && i < count; i++) {
        fetch_spans_ahead(arcs, spans, i, count, false);
        for (int64_t arc = spans[i].begin, end = spans[i].end; arc < end; arc += ARC_GROUP) {
            grouped += copy_own_targets(goal, targets, arc, LESSER(arc + ARC_GROUP, end), group + grouped);
            if (grouped >= ARC_GROUP) {
                work_group(goal, group, grouped);
                grouped = 0;
            }
        }
    }
    for (size_t i = 0; !goal->only && i < count; i++) {
        fetch_spans_ahead(arcs, spans, i, count, false);
        for (int64_t arc = spans[i].begin, end = spans[i].end; arc < end; arc += COPIED_AT_ONCE) {
            memcpy(group + grouped, targets + arc, COPIED_AT_ONCE * sizeof *targets);
            grouped += (size_t)LESSER(end - arc, COPIED_AT_ONCE);
            if (UNLIKELY(grouped >= ARC_GROUP)) {
                work_group(goal, group, grouped);
                grouped = 0;
            }
        }
    }
    work_group(goal, group, grouped);
}

static void scatter(const struct mailbox *from, struct mailbox *to, const struct arcs *arcs,
                    const struct span *spans, size_t count) {
    (void)from;
    const slot_t *targets = arcs->targets;
    uint8_t *received = to->received;
    for (size_t i = 0; i < count; i++) {
        fetch_spans_ahead(arcs, spans, i, count, false);
        for (int64_t arc = spans[i].begin, end = spans[i].end; arc < end; arc++)
            received[targets[arc]] = 1;
    }
}

/* Most rows are settled by their first arc, which leads to their greatest hub. The others' arcs are fetched
 * together, so that the misses overlap. */
static void pull(const struct mailbox *mailbox, const struct row_parts *parts, slot_t first, slot_t last,
                 const uint8_t *flags) {
    const slot_t *targets = parts->arcs->targets, *firsts = parts->arcs->firsts;
    const int64_t *begins = parts->begins, *ends = parts->ends;
    const uint8_t *sent = mailbox->outbox.sent;
    uint8_t *received = mailbox->received;
    slot_t rows[BATCH];
    size_t open = bytes_find(flags, first, last, VERTEX_CLOSED, false, rows), doubtful = firsts ? 0 : open;
    for (size_t i = doubtful; i < open; i++) {
        slot_t row = rows[doubtful] = rows[i];
        doubtful += !(received[row] |= sent[firsts[row]]);
    }
    for (size_t i = 0; i < doubtful; i++)
        __builtin_prefetch(&targets[begins[rows[i]]]);
    for (size_t i = 0; i < doubtful; i++)
        received[rows[i]] |= any_sent(sent, targets, begins[rows[i]], ends[rows[i]]);
}

static bool fold(const struct mailbox *mailbox, const struct arcs *arcs, int64_t begin, int64_t end,
                 void *value) {
    (void)value;
    return any_sent(mailbox->outbox.sent, arcs->targets, begin, end);
}

static void combine(void *into, const void *message) {
    (void)into;
    (void)message;
}

const struct kernels signal_kernels = {push, scatter, pull, fold, accept, .combine = combine};
