#include "engine/delivery/inbox.h"

#include "base/sort.h"
#include "engine/delivery/channel.h"

#include <stdlib.h>

ALWAYS_INLINE char *gather_sized(const struct channel *channel, const struct arcs *arcs, slot_t slot,
                                 char *at, size_t size) {
    const uint8_t *sent = channel->kept.sent;
    const char *outbox = channel->kept.values;
    const slot_t *targets = arcs->targets;
    bool all_sent = channel->kept.senders.count == channel->kept.slots, weighing = channel->mailbox.weight;
    int64_t arc = arcs->offsets[slot], end = arcs->offsets[slot + 1];
    for (; all_sent && !weighing && arc < end; arc++, at += size)
        memcpy(at, outbox + targets[arc] * size, size);
    for (; arc < end; arc++) {
        slot_t sender = targets[arc];
        if (!sent[sender])
            continue;
        if (weighing)
            mailbox_weigh(&channel->mailbox, at, outbox + sender * size, arcs_weight(arcs, arc));
        else
            memcpy(at, outbox + sender * size, size);
        at += size;
    }
    return at;
}

ALWAYS_INLINE char *gather(const struct channel *channel, const struct arcs *arcs, slot_t slot, char *at) {
    switch (channel->mailbox.size) {
    case 4:
        return gather_sized(channel, arcs, slot, at, 4);
    case 8:
        return gather_sized(channel, arcs, slot, at, 8);
    case 16:
        return gather_sized(channel, arcs, slot, at, 16);
    case 24:
        return gather_sized(channel, arcs, slot, at, 24);
    case 32:
        return gather_sized(channel, arcs, slot, at, 32);
    default:
        return gather_sized(channel, arcs, slot, at, channel->mailbox.size);
    }
}

ALWAYS_INLINE void *collect(const struct channel *channel, slot_t slot, struct scratch *scratch,
                            size_t *count) {
    const struct mailbox *mailbox = &channel->mailbox;
    *count = 0;
    if (!mailbox->received[slot])
        return scratch; /* any address but NULL */
    size_t latest = mailbox->records.size ? ((const size_t *)mailbox->inbox)[slot] : 0;
    size_t most = channel->gathering ? (size_t)arcs_degree(channel->pull_arcs, slot) : 0;
    for (size_t next = latest; next; next = *record_link(mailbox, next - 1))
        most++;
    char *messages = scratch_take(scratch, slot, most * mailbox->size), *at = messages;
    for (size_t next = latest; next; next = *record_link(mailbox, next - 1), at += mailbox->size)
        copy_item(at, mailbox->records.data + next - 1, mailbox->size);
    if (channel->gathering)
        at = gather(channel, channel->pull_arcs, slot, at);
    *count = at == messages + most * mailbox->size ? most : (size_t)(at - messages) / mailbox->size;
    return messages;
}

const void *inbox_collect(const struct channel *channel, slot_t slot, struct scratch *scratch,
                          size_t *count) {
    return collect(channel, slot, scratch, count);
}

static int compare_lists(const bsp_list *one, const bsp_list *other, const bsp_channel *declared) {
    if (one->from != other->from || declared->type == BSP_NEIGHBORS)
        return ORDER(one->from, other->from);
    return one->count != other->count ? ORDER(one->count, other->count)
                                      : memcmp(one->items, other->items, one->count * declared->size);
}

static int compare(const void *one, const void *other, void *context) {
    const bsp_channel *declared = context;
    switch (declared->type) {
    case BSP_INT32:
        return ORDER(*(const int32_t *)one, *(const int32_t *)other);
    case BSP_FLOAT:
        return ORDER(sort_key_of_real(*(const float *)one), sort_key_of_real(*(const float *)other));
    case BSP_REAL:
        return ORDER(sort_key_of_real(*(const double *)one), sort_key_of_real(*(const double *)other));
    case BSP_STRUCT:
        return memcmp(one, other, declared->size);
    default:
        return compare_lists(one, other, declared);
    }
}

const void *inbox_read(const struct channel *channel, slot_t slot, struct scratch *scratch, size_t *count) {
    const bsp_channel *declared = channel->declared;
    size_t size = channel->mailbox.size;
    void *messages = collect(channel, slot, scratch, count);
    if (*count < 2 || declared->combiner == BSP_UNORDERED)
        return messages;
    if (declared->type == BSP_INT || declared->type == BSP_VERTEX)
        sort_i64(messages, *count, scratch_take(scratch, slot, *count * size));
    else
        qsort_r(messages, *count, size, compare, (void *)declared);
    return messages;
}
