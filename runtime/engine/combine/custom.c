#include "engine/combine/custom.h"

#include "engine/combine/loops.h"

/* Returns whether the vertex hears of it. */
ALWAYS_INLINE bool deposit(const struct mailbox *mailbox, slot_t slot, const void *message) {
    char *inbox = mailbox->inbox + slot * mailbox->size;
    if (mailbox->improving) {
        uint64_t best = 0;
        copy_item(&best, inbox, mailbox->size);
        mailbox->combine(inbox, message);
        if (memcmp(&best, inbox, mailbox->size) == 0)
            return false;
    } else if (mailbox->received[slot] || mailbox->empty) {
        mailbox->combine(inbox, message);
    } else {
        copy_item(inbox, message, mailbox->size);
    }
    mailbox->received[slot] = 1;
    return true;
}

FOR_EACH_CPU static void accept_custom(struct mailbox *shared, const slot_t *slots, const void *messages,
                                       size_t count, struct waker *waker) {
    const struct mailbox mailbox = *shared;
    slot_t *next = waker ? waker_begin(waker, count) : NULL;
    for (size_t i = 0; i < count; i++) {
        fetch_message(mailbox.inbox + slots[LESSER(i + MESSAGES_FETCHED_AHEAD, count - 1)] * mailbox.size,
                      mailbox.size);
        if ((!waker || !is_closed(waker->flags, slots[i])) &&
            deposit(&mailbox, slots[i], (const char *)messages + i * mailbox.size) && waker)
            next = wake(waker->flags, slots[i], next);
    }
    if (waker)
        waker_end(waker, next);
}

/* A message may be large, so it is never handed over: each thread walks all the arcs, for its own targets. */
static void push_custom(const struct push_goal *goal, const struct arcs *arcs, const struct span *spans,
                        size_t count) {
    const struct mailbox mailbox = *goal->mailbox;
    uint8_t *flags = goal->waker->flags;
    struct message_room room;
    uint32_t chosen[ARC_GROUP];
    for (const struct span *span = spans; span < spans + count; span++) {
        for (int64_t begin = span->begin; begin < span->end; begin += ARC_GROUP) {
            size_t length = choose_arcs(goal, arcs->targets, begin, span->end, chosen);
            const slot_t *targets = arcs->targets + begin;
            slot_t *next = waker_begin(goal->waker, length);
            for (size_t i = 0; i < length; i++)
                __builtin_prefetch(mailbox.inbox + targets[chosen[i]] * mailbox.size);
            for (size_t i = 0; i < length; i++)
                if (!is_closed(flags, targets[chosen[i]]) &&
                    deposit(&mailbox, targets[chosen[i]],
                            message_along(&mailbox, arcs, span->sender, begin + chosen[i], room.bytes)))
                    next = wake(flags, targets[chosen[i]], next);
            waker_end(goal->waker, next);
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
            mailbox->combine(value, room.bytes);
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
    bool any = false;
    for (int64_t arc = begin; arc < end;) {
        slot_t senders[FOLDED_AT_ONCE];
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
            copy_item(value, values + senders[0] * size, size);
        any |= copied;
        if (mailbox->fold && count > copied)
            mailbox->fold(mailbox->place, value, values, senders + copied, count - copied);
        for (size_t i = copied; !mailbox->fold && i < count; i++)
            mailbox->combine(value, values + senders[i] * size);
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

const struct kernels custom_kernels = {push_custom, pull_custom, fold_custom, .accept = accept_custom};
