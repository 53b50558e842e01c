#include "engine/delivery/inbox.h"

#include "base/sort.h"
#include "engine/delivery/channel.h"

#include <stdlib.h>

enum { MOST_COPIED_BLINDLY = 32 };

static char *gather_singly(const struct channel *channel, const struct arcs *arcs, slot_t slot, char *at) {
    const struct mailbox *mailbox = &channel->mailbox;
    for (int64_t arc = arcs->offsets[slot], end = arcs->offsets[slot + 1]; arc < end; arc++) {
        if (channel->kept.sent[arcs->targets[arc]]) {
            mailbox_weigh(mailbox, at, channel->kept.values + arcs->targets[arc] * mailbox->size,
                          arcs_weight(arcs, arc));
            at += mailbox->size;
        }
    }
    return at;
}

/* No branch depends on who has sent, and the fetching runs on into the next rows, so the misses overlap.
 * There must be room for a message on each arc. */
ALWAYS_INLINE char *gather_sized(const struct channel *channel, const struct arcs *arcs, slot_t slot,
                                 char *at, size_t size) {
    const uint8_t *sent = channel->kept.sent;
    const char *outbox = channel->kept.values;
    const slot_t *sender = arcs->targets + arcs->offsets[slot],
                 *end = arcs->targets + arcs->offsets[slot + 1];
    if (channel->mailbox.all_sent) {
        for (; sender < end; sender++, at += size) {
            __builtin_prefetch(outbox + sender[ARCS_PADDING] * size);
            memcpy(at, outbox + *sender * size, size);
        }
        return at;
    }
    for (; sender < end; sender++) {
        __builtin_prefetch(outbox + sender[ARCS_PADDING] * size);
        __builtin_prefetch(sent + sender[ARCS_PADDING]);
        size_t from = *sender, present = sent[from];
        memcpy(at, outbox + from * size, size);
        at += size * present;
    }
    return at;
}

ALWAYS_INLINE char *gather(const struct channel *channel, const struct arcs *arcs, slot_t slot, char *at) {
    if (channel->mailbox.weight ||
        (channel->mailbox.size > MOST_COPIED_BLINDLY && !channel->mailbox.all_sent))
        return gather_singly(channel, arcs, slot, at);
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
    char *recorded = records_of(mailbox, slot, count);
    if (!channel->gathering || !mailbox->received[slot])
        return recorded ? recorded : (void *)scratch; /* any address but NULL */
    size_t most = *count + (size_t)arcs_degree(channel->pull_arcs, slot);
    char *messages = scratch_take(scratch, slot, most * mailbox->size);
    if (recorded)
        memcpy(messages, recorded, *count * mailbox->size);
    char *end = gather(channel, channel->pull_arcs, slot, messages + *count * mailbox->size);
    *count = (size_t)(end - messages) / mailbox->size;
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
    return declared->type == BSP_STRUCT ? memcmp(one, other, declared->size)
                                        : compare_lists(one, other, declared);
}

/* Turns the bits of numbers into keys that order as they do, and back. */
#define DEFINE_SORT_AS_KEYS(name, type, sort)                                                                \
    static void name(void *messages, size_t count, bool real, void *spare) {                                 \
        __typeof__(type) *keys = messages, sign = (type)1 << (8 * sizeof(type) - 1),                         \
                         rest = real ? ~sign : 0;                                                            \
        for (size_t i = 0; i < count; i++)                                                                   \
            keys[i] ^= keys[i] & sign ? sign | rest : sign;                                                  \
        sort(keys, count, spare);                                                                            \
        for (size_t i = 0; i < count; i++)                                                                   \
            keys[i] ^= keys[i] & sign ? sign : sign | rest;                                                  \
    }

DEFINE_SORT_AS_KEYS(sort_narrow, uint32_t, sort_u32)
DEFINE_SORT_AS_KEYS(sort_wide, uint64_t, sort_u64)

const void *inbox_read(const struct channel *channel, slot_t slot, struct scratch *scratch, size_t *count) {
    const bsp_channel *declared = channel->declared;
    size_t size = channel->mailbox.size;
    void *messages = collect(channel, slot, scratch, count);
    if (*count < 2 || declared->combiner == BSP_UNORDERED)
        return messages;
    if (declared->type == BSP_STRUCT || channel->kind == CHANNEL_LISTS)
        qsort_r(messages, *count, size, compare, (void *)declared);
    else
        (size == sizeof(uint32_t) ? sort_narrow : sort_wide)(
            messages, *count, declared->type == BSP_REAL || declared->type == BSP_FLOAT,
            scratch_take(scratch, slot, *count * size));
    return messages;
}

/* The vectors are read where they lie. */
const double *inbox_sum_floats(const struct channel *channel, slot_t slot, struct scratch *scratch) {
    enum { SUMMED_AT_ONCE = 32, ARCS_AHEAD = 96 };
    const struct mailbox *mailbox = &channel->mailbox;
    const struct arcs *arcs = channel->pull_arcs;
    size_t width = mailbox->size / sizeof(float), count;
    double *sum = scratch_take(scratch, slot, width * sizeof *sum);
    const float *recorded = (const float *)records_of(mailbox, slot, &count);
    const slot_t first = 0;
    for (size_t i = 0; i < count; i++)
        vector_add_widened(sum, &(struct float_vectors){recorded + i * width, width, &first, 1, &first},
                           i == 0);
    bool empty = !count;
    int64_t end = channel->gathering && mailbox->received[slot] ? arcs->offsets[slot + 1] : 0;
    for (int64_t arc = arcs->offsets[slot], stop; arc < end; arc = stop, empty = false) {
        stop = LESSER(arc + SUMMED_AT_ONCE, end);
        const slot_t *row = arcs->targets + arc;
        slot_t senders[SUMMED_AT_ONCE];
        count = mailbox->all_sent ? (size_t)(stop - arc) : 0;
        for (int64_t i = 0; !mailbox->all_sent && i < stop - arc; i++)
            count += channel->kept.sent[senders[count] = row[i]];
        vector_add_widened(sum,
                           &(struct float_vectors){
                               (const float *)channel->kept.values, width, mailbox->all_sent ? row : senders,
                               count,
                               stop + ARCS_AHEAD <= arcs->offsets[mailbox->owned] ? row + ARCS_AHEAD : row},
                           empty);
    }
    return empty ? memset(sum, 0, width * sizeof *sum) : sum;
}
