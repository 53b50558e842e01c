/* Every message of a channel without a combiner, put together when its vertex asks. */
#include "engine/state.h"

#include <stdlib.h>

ALWAYS_INLINE char *gather_sized(const struct channel *channel, const struct arcs *arcs, slot_t slot,
                                 char *at, size_t size) {
    const uint8_t *sent = channel->kept.sent;
    const char *outbox = channel->kept.values;
    const slot_t *targets = arcs->targets;
    bool weighing = channel->mailbox.weight;
    int64_t arc = arcs->offsets[slot], end = arcs->offsets[slot + 1];
    for (; channel->heard_from_all && !weighing && arc < end; arc++, at += size)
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

static char *gather(const struct channel *channel, const struct arcs *arcs, slot_t slot, char *at) {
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

void *inbox_collect(struct worker *worker, const struct channel *channel, slot_t slot, size_t *count) {
    const struct mailbox *mailbox = &channel->mailbox;
    const struct arcs *arcs = pull_arcs(&worker->engine->stage, channel);
    *count = 0;
    if (!mailbox->received[slot])
        return worker->votes; /* any address but NULL */
    size_t latest = mailbox->records.size ? ((const size_t *)mailbox->inbox)[slot] : 0,
           most = channel->gathering ? (size_t)arcs_degree(arcs, slot) : 0;
    for (size_t next = latest; next; next = *record_link(mailbox, next - 1))
        most++;
    char *messages = scratch_take(&worker->scratch, slot, most * mailbox->size), *at = messages;
    for (size_t next = latest; next; next = *record_link(mailbox, next - 1), at += mailbox->size)
        copy_item(at, mailbox->records.data + next - 1, mailbox->size);
    if (channel->gathering)
        at = gather(channel, arcs, slot, at);
    *count = at == messages + most * mailbox->size ? most : (size_t)(at - messages) / mailbox->size;
    if (channel->kind == CHANNEL_LISTS) {
        intersector_expect(worker->intersector, (const bsp_list *)messages, *count);
    }
    return messages;
}

#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))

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

const void *bsp_inbox_(bsp_batch_ *batch, uint32_t index, int channel, size_t size, size_t *count) {
    struct worker *worker = worker_of(batch);
    const struct channel *read =
        is_declared_channel(worker->engine, channel) ? &worker->engine->stage.channels[channel] : NULL;
    if (!read || !read->mailbox.recorded || read->mailbox.size != size || worker->engine->receiving) {
        bsp_misuse_(batch, index, "bsp_inbox", channel);
        *count = 0;
        return worker->votes;
    }
    void *messages = inbox_collect(worker, read, index, count);
    if (*count < 2 || read->declared->combiner == BSP_UNORDERED)
        return messages;
    if (read->declared->type == BSP_INT || read->declared->type == BSP_VERTEX)
        sort_i64(messages, *count, scratch_take(&worker->scratch, index, *count * size));
    else
        qsort_r(messages, *count, size, compare, (void *)read->declared);
    return messages;
}
