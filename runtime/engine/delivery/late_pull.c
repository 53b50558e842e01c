#include "engine/delivery/late_pull.h"

FOR_EACH_CPU static void pull_block(struct channel *channel, int thread, slot_t first, slot_t last,
                                    bsp_port_ *port) {
    const struct arcs *arcs = channel->pull_arcs;
    uint8_t *flags = schedule_flags(channel->schedule), *received = channel->threads[thread].received;
    struct mailbox mailbox = channel->mailbox;
    mailbox.outbox = channel->kept;
    mailbox.fresh = true;
    port->received = mailbox.received = memset(received, 0, BATCH) - first;
    port->inbox = mailbox.inbox = channel_window(channel, thread) - first * mailbox.size;
    channel->kernels->pull(&mailbox, &(struct row_parts){arcs, arcs->offsets, arcs->offsets + 1}, first, last,
                           flags);
    wake_unlisted(flags, mailbox.received, first, last);
}

void late_pull(struct channel *channel, int thread, slot_t first, slot_t last, bsp_port_ *port) {
    pull_block(channel, thread, first, last, port);
}
