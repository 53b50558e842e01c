#include "engine/delivery/sparse.h"

/* The window stands for the part of the outbox that starts at the first vertex to run. */
size_t sparse_aim_port(const struct channel *channel, int thread, const slot_t *slots, size_t count,
                       bsp_port_ *port) {
    const struct mailbox *mailbox = &channel->mailbox;
    port->outbox = channel_window(channel, thread) - slots[0] * mailbox->size;
    bool inbox_taken = false;
    for (size_t i = 0; i < count; i++) {
        bool reads = mailbox->pooled && mailbox->received[slots[i]];
        if (slots[i] < slots[0] || slots[i] - slots[0] >= BATCH || (reads && inbox_taken))
            return i;
        if (reads)
            port->inbox = pooled_message(mailbox, slots[i]) - slots[i] * mailbox->size;
        inbox_taken |= reads;
    }
    return count;
}

void sparse_keep_broadcasts(struct channel *channel, int thread, const struct votes *votes) {
    struct outbox *outbox = &channel->mailbox.outbox;
    size_t size = channel->mailbox.size;
#pragma omp critical(sparse_outbox)
    outbox_add_values(outbox, size);
    for (size_t i = 0; i < votes->count; i++)
        if (votes->cast[i] & vote_broadcast_bit(channel->place))
            memcpy(outbox->values + votes->slots[i] * size,
                   channel_window(channel, thread) + (votes->slots[i] - votes->slots[0]) * size, size);
}
