#include "engine/combine/custom.h"

#include "engine/combine/loops.h"

/* Returns whether the vertex hears of it. */
ALWAYS_INLINE bool deposit(const struct mailbox *mailbox, slot_t slot, const void *message) {
    char *inbox = mailbox->inbox + slot * mailbox->size;
    if (mailbox->improving) {
        uint64_t best = 0;
        copy_item(&best, inbox, mailbox->size);
        mailbox_combine(mailbox, inbox, message);
        if (memcmp(&best, inbox, mailbox->size) == 0)
            return false;
    } else if (mailbox->received[slot] || mailbox->empty) {
        mailbox_combine(mailbox, inbox, message);
    } else {
        copy_item(inbox, message, mailbox->size);
    }
    mailbox->received[slot] = 1;
    return true;
}

/* A group of messages, each with its vertex and its place in an array. */
struct group {
    size_t count;
    slot_t slots[GROUP_ROOM];
    uint32_t places[GROUP_ROOM];
};

ALWAYS_INLINE void keep_open(struct group *group, const uint8_t *flags) {
    size_t kept = 0;
    for (size_t i = 0, count = group->count; i < count; i++) {
        slot_t slot = group->slots[kept] = group->slots[i];
        group->places[kept] = group->places[i];
        kept += !is_closed(flags, slot);
    }
    group->count = kept;
}

/* A vertex's first message is copied, and the others are combined. They are parted first, since a branch
 * between the two could not be predicted. */
ALWAYS_INLINE void deposit_group(const struct mailbox *mailbox, struct group *group, const char *messages,
                                 struct waker *waker) {
    struct group firsts;
    uint8_t *received = mailbox->received;
    char *inbox = mailbox->inbox;
    size_t size = mailbox->size, copied = 0, combined = 0;
    for (size_t i = 0, count = group->count; i < count; i++) {
        slot_t slot = firsts.slots[copied] = group->slots[combined] = group->slots[i];
        firsts.places[copied] = group->places[combined] = group->places[i];
        fetch_message(inbox + slot * size, size);
        combined += received[slot];
        copied = i + 1 - combined;
        received[slot] = 1;
    }
    for (size_t i = 0; i < copied; i++)
        // NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): it miscounts the list
        copy_struct(inbox + firsts.slots[i] * size, messages + firsts.places[i] * size, size);
    for (size_t i = 0; i < combined; i++)
        mailbox_combine(mailbox, inbox + group->slots[i] * size, messages + group->places[i] * size);
    if (!waker)
        return;
    slot_t *next = waker_begin(waker, copied);
    for (size_t i = 0; i < copied; i++)
        next = wake(waker->flags, firsts.slots[i], next);
    waker_end(waker, next);
}

FOR_EACH_CPU static void accept_custom(struct mailbox *mailbox, const slot_t *slots, const void *messages,
                                       size_t count, struct waker *waker) {
    struct group group;
    for (size_t first = 0; first < count; first += ARC_GROUP) {
        group.count = LESSER(count - first, ARC_GROUP);
        for (uint32_t i = 0; i < group.count; i++) {
            group.slots[i] = slots[first + i];
            group.places[i] = i;
        }
        if (waker)
            keep_open(&group, waker->flags);
        deposit_group(mailbox, &group, (const char *)messages + first * mailbox->size, waker);
    }
}

ALWAYS_INLINE void work_group(const struct push_goal *goal, struct group *group) {
    const struct mailbox *mailbox = goal->mailbox;
    keep_open(group, goal->waker->flags);
    if (goal->handover)
        handover_add_picked(goal->handover, goal->thread, group->slots, mailbox->outbox.values, group->places,
                            group->count);
    else
        deposit_group(mailbox, group, mailbox->outbox.values, goal->waker);
    group->count = 0;
}

FOR_EACH_CPU static void push_custom(const struct push_goal *goal, const struct arcs *arcs,
                                     const struct span *spans, size_t count) {
    struct group group;
    group.count = 0;
    for (size_t i = 0; i < count; i++) {
        fetch_spans_ahead(arcs, spans, i, count, false);
        fetch_message(goal->mailbox->outbox.values + spans[i].sender * goal->mailbox->size,
                      goal->mailbox->size);
        for (int64_t arc = spans[i].begin, end = spans[i].end; arc < end; arc += ARC_GROUP) {
            size_t more = copy_targets(goal, arcs->targets, arc, LESSER(arc + ARC_GROUP, end),
                                       group.slots + group.count);
            for (size_t at = 0; at < more; at += 8)
                for (size_t k = 0; k < 8; k++)
                    group.places[group.count + at + k] = spans[i].sender;
            if ((group.count += more) >= ARC_GROUP)
                work_group(goal, &group);
        }
    }
    work_group(goal, &group);
}

static void accept_singly(struct mailbox *mailbox, const slot_t *slots, const void *messages, size_t count,
                          struct waker *waker) {
    slot_t *next = waker ? waker_begin(waker, count) : NULL;
    for (size_t i = 0; i < count; i++)
        if ((!waker || !is_closed(waker->flags, slots[i])) &&
            deposit(mailbox, slots[i], (const char *)messages + i * mailbox->size) && waker)
            next = wake(waker->flags, slots[i], next);
    if (waker)
        waker_end(waker, next);
}

static void push_weighed(const struct push_goal *goal, const struct arcs *arcs, const struct span *spans,
                         size_t count) {
    struct message_room room;
    for (const struct span *span = spans; span < spans + count; span++) {
        for (int64_t arc = span->begin; arc < span->end; arc++) {
            slot_t target = arcs->targets[arc];
            if (!takes_message(goal, target))
                continue;
            message_along(goal->mailbox, arcs, span->sender, arc, room.bytes);
            if (goal->handover)
                hand_over(goal, &target, room.bytes, 1);
            else
                accept_singly(goal->mailbox, &target, room.bytes, 1, goal->waker);
        }
    }
}

static bool fold_weighed(const struct mailbox *mailbox, const struct arcs *arcs, int64_t begin, int64_t end,
                         void *value) {
    struct message_room room;
    bool any = false;
    for (int64_t arc = begin; arc < end; arc++) {
        if (!mailbox->outbox.sent[arcs->targets[arc]])
            continue;
        message_along(mailbox, arcs, arcs->targets[arc], arc, any ? room.bytes : value);
        if (any)
            mailbox_combine(mailbox, value, room.bytes);
        any = true;
    }
    return any;
}

/* The values that are fetched ahead may be those of the next rows, up to the arc `bound`. */
ALWAYS_INLINE bool fold_plain(const struct mailbox *mailbox, const slot_t *targets, int64_t begin,
                              int64_t end, int64_t bound, void *value) {
    enum { FOLDED_AT_ONCE = 16, ARCS_AHEAD = 24 };
    const char *values = mailbox->outbox.values;
    const uint8_t *sent = mailbox->outbox.sent;
    size_t size = mailbox->size;
    slot_t senders[FOLDED_AT_ONCE] = {0};
    bool any = false;
    for (int64_t arc = begin; arc < end;) {
        size_t count = 0;
        for (int64_t stop = LESSER(arc + FOLDED_AT_ONCE, end); arc < stop; arc++) {
            slot_t ahead = targets[LESSER(arc + ARCS_AHEAD, bound - 1)],
                   sender = senders[count] = targets[arc];
            fetch_message(values + (size_t)(ahead & -(slot_t)(mailbox->all_sent || sent[ahead])) * size,
                          size);
            count += mailbox->all_sent || sent[sender];
        }
        size_t copied = count && !any;
        if (copied)
            copy_struct(value, values + senders[0] * size, size);
        any |= copied;
        if (mailbox->fold && count > copied)
            mailbox->fold(mailbox->place, value, values, senders + copied, count - copied);
        for (size_t i = copied; !mailbox->fold && i < count; i++)
            mailbox_combine(mailbox, value, values + senders[i] * size);
    }
    return any;
}

static bool fold_custom(const struct mailbox *mailbox, const struct arcs *arcs, int64_t begin, int64_t end,
                        void *value) {
    return mailbox->weight ? fold_weighed(mailbox, arcs, begin, end, value)
                           : fold_plain(mailbox, arcs->targets, begin, end, end, value);
}

static void pull_custom(const struct mailbox *shared, const struct row_parts *parts, slot_t first,
                        slot_t last, const uint8_t *flags) {
    const struct mailbox mailbox = *shared;
    struct message_room room;
    for (slot_t row = first; row < last; row++) {
        if (is_closed(flags, row))
            continue;
        bool direct = mailbox.fresh || (!mailbox.received[row] && !mailbox.empty);
        void *value = direct ? mailbox.inbox + row * mailbox.size : room.bytes;
        int64_t begin = parts->begins[row], end = parts->ends[row];
        if (mailbox.weight
                ? !fold_weighed(&mailbox, parts->arcs, begin, end, value)
                : !fold_plain(&mailbox, parts->arcs->targets, begin, end, parts->ends[last - 1], value))
            continue;
        if (direct)
            mailbox.received[row] = 1;
        else
            deposit(&mailbox, row, value);
    }
}

const struct kernels custom_kernels = {push_custom, NULL, pull_custom, fold_custom, .accept = accept_custom};
const struct kernels weighing_kernels = {push_weighed, NULL, pull_custom, fold_custom,
                                         .accept = accept_singly};
