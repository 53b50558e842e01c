#include "engine/combine/records.h"

#include "base/sort.h"
#include "engine/combine/loops.h"
#include "engine/combine/numbers.h"

/* So many will be run in the order of their slots, and their messages had better lie in that order too. */
enum { LEAST_RECEIVERS_SORTED = 1 << 14 };

static void push_records(const struct push_goal *goal, const struct arcs *arcs, const struct span *spans,
                         size_t count) {
    for (const struct span *span = spans; span < spans + count; span++)
        for (int64_t arc = span->begin; arc < span->end; arc++)
            if (takes_message(goal, arcs->targets[arc]))
                message_along(goal->mailbox, arcs, span->sender, arc,
                              handover_add_one(goal->handover, goal->thread, arcs->targets[arc]));
}

/* A push of numbers to a hand-over only copies them, so it serves any message of their size. */
const struct kernels *record_kernels(const bsp_channel *declared) {
    static const struct kernels any_size = {.push = push_records};
    size_t size = declared->weight ? 0 : message_size(declared);
    return size == sizeof(int32_t)   ? number_kernels(BSP_INT32, BSP_SUM, false)
           : size == sizeof(int64_t) ? number_kernels(BSP_INT, BSP_SUM, false)
                                     : &any_size;
}

/* While the messages are counted, a vertex's inbox holds its count. */
static void count_lane(const struct lane *lane, const struct mailbox *mailbox, const uint8_t *flags,
                       struct slot_list *receivers) {
    size_t *counts = (size_t *)mailbox->inbox;
    uint8_t *received = mailbox->received;
    const slot_t *slots = lane->slots;
    for (size_t at = 0, end = lane->count; at < end;) {
        slot_t *next = slot_list_reserve(receivers, ARC_GROUP);
        for (size_t stop = LESSER(at + ARC_GROUP, end); at < stop; at++) {
            __builtin_prefetch(&counts[slots[LESSER(at + MESSAGES_FETCHED_AHEAD, end - 1)]]);
            slot_t slot = *next = slots[at];
            if (is_closed(flags, slot))
                continue;
            size_t first = !(received[slot] & RECEIVED_RECORDS);
            received[slot] |= RECEIVED_RECORDS;
            counts[slot] = (counts[slot] & (first - 1)) + 1;
            next += first;
        }
        receivers->count = (size_t)(next - receivers->slots);
    }
}

/* Leaves each receiver's inbox at the end of its run. */
static void lay_out_runs(struct records *records, const struct mailbox *mailbox, size_t messages) {
    size_t size = mailbox->size, unit = size % alignof(max_align_t) ? sizeof(size_t) : alignof(max_align_t);
    size_t room = messages * size + records->receivers.count * (size % unit ? 2 : 1) * unit;
    char *at = buffer_reserve(&records->runs, room);
    for (size_t i = 0; i < records->receivers.count; i++) {
        char *inbox = mailbox->inbox + records->receivers.slots[i] * sizeof at;
        size_t count = LOAD(size_t, inbox);
        at += unit;
        ((size_t *)at)[-1] = count;
        at += count * size;
        memcpy(inbox, &at, sizeof at);
        at += -(count * size) & (unit - 1);
    }
}

ALWAYS_INLINE void scatter_sized(struct lane lane, const struct mailbox *mailbox, size_t size) {
    char **ends = (char **)mailbox->inbox;
    const uint8_t *received = mailbox->received;
    for (size_t i = 0; i < lane.count; i++) {
        __builtin_prefetch(&ends[lane.slots[LESSER(i + (size_t)2 * MESSAGES_FETCHED_AHEAD, lane.count - 1)]]);
        __builtin_prefetch(ends[lane.slots[LESSER(i + MESSAGES_FETCHED_AHEAD, lane.count - 1)]]);
        if (received[lane.slots[i]] & RECEIVED_RECORDS)
            memcpy(ends[lane.slots[i]] -= size, lane.messages + i * size, size);
    }
}

static void scatter_lane(const struct lane *lane, const struct mailbox *mailbox) {
    if (mailbox->size == 4)
        scatter_sized(*lane, mailbox, 4);
    else if (mailbox->size == 8)
        scatter_sized(*lane, mailbox, 8);
    else if (mailbox->size == 16)
        scatter_sized(*lane, mailbox, 16);
    else
        scatter_sized(*lane, mailbox, mailbox->size);
}

void records_sort(struct records *records, const struct mailbox *mailbox, const uint8_t *flags,
                  struct handover *const *handovers, size_t handover_count, int owner) {
    const struct lane *lane;
    size_t messages = 0;
    records->receivers.count = 0;
    for (size_t i = 0; i < handover_count; i++) {
        for (int number = 0; (lane = handover_lane(handovers[i], owner, number)); number++) {
            count_lane(lane, mailbox, flags, &records->receivers);
            messages += lane->count;
        }
    }
    if (records->receivers.count > LEAST_RECEIVERS_SORTED)
        sort_u32(records->receivers.slots, records->receivers.count,
                 buffer_reserve(&records->runs, records->receivers.count * sizeof(slot_t)));
    lay_out_runs(records, mailbox, messages);
    for (size_t i = 0; i < handover_count; i++)
        for (int number = 0; (lane = handover_lane(handovers[i], owner, number)); number++)
            scatter_lane(lane, mailbox);
}

void records_free(struct records *records) {
    buffer_free(&records->runs);
    slot_list_free(&records->receivers);
}
