#include "engine/delivery/channel.h"

#include "base/memory.h"
#include "engine/combine/choose.h"
#include "engine/combine/pool.h"

static const struct kernels *dense_kernels(const struct channel *channel, bsp_fold_ *fold,
                                           struct combining *combining) {
    const struct view *view = channel->view;
    return choose_kernels(channel->declared, view->ways[BSP_OUT].weights ? &view->whole : NULL, fold,
                          combining);
}

void channel_init(struct channel *channel, slot_t extent, bsp_fold_ *fold) {
    const bsp_channel *declared = channel->declared;
    int threads = team_size(channel->team);
    struct mailbox *mailbox = &channel->mailbox;
    struct combining combining;
    channel->kind = channel_kind_of(declared);
    channel->kernels = dense_kernels(channel, fold, &combining);
    channel->push_arcs = &channel->view->ways[declared->direction];
    channel->pull_arcs = &channel->view->ways[direction_reversed(declared->direction)];
    channel->threads = NEW_ZEROED(struct channel_thread, (size_t)threads);
    mailbox_init(mailbox, declared, channel->place, combining, channel->graph->owned, extent);
    channel->senders =
        senders_new(&mailbox->outbox, channel->push_arcs, channel->graph->owned, channel->team);
    for (int i = 0; i < HANDOVERS; i++)
        channel->handovers[i] = handover_new(channel->team, mailbox->size);
    channel->early = handover_new(channel->team, mailbox->size);
    if (mailbox->pooled)
        channel->kernels = &pool_kernels;
}

void channel_make_dense(struct channel *channel) {
    if (!channel->mailbox.sparse)
        return;
    mailbox_make_dense(&channel->mailbox);
    channel->kernels = dense_kernels(channel, NULL, &(struct combining){0});
}

void channel_free(struct channel *channel) {
    for (int thread = 0; thread < team_size(channel->team); thread++) {
        records_free(&channel->threads[thread].records);
        memory_free(channel->threads[thread].window);
        mailbox_free(&channel->threads[thread].table);
    }
    for (int i = 0; i < HANDOVERS; i++)
        handover_free(channel->handovers[i]);
    handover_free(channel->early);
    senders_free(channel->senders);
    mailbox_free(&channel->mailbox);
    outbox_free(&channel->kept);
    memory_free(channel->threads);
}

bsp_port_ channel_port(const struct channel *channel) {
    const bsp_channel *declared = channel->declared;
    const struct mailbox *mailbox = &channel->mailbox;
    int32_t type = declared->type == BSP_VERTEX ? BSP_INT : (int32_t)declared->type;
    bool readable = channel->kind == CHANNEL_COMBINED || channel->kind == CHANNEL_LOOKUP;
    return (bsp_port_){.type = channel->kind == CHANNEL_LOOKUP ? 0 : type,
                       .readable = readable ? type : 0,
                       .size = (uint32_t)mailbox->size,
                       .outbox = mailbox->outbox.values,
                       .received = mailbox->received,
                       .inbox = mailbox->inbox,
                       .nothing = number_identity(declared->type, declared->combiner)};
}

char *channel_window(const struct channel *channel, int thread) {
    char **window = &channel->threads[thread].window;
    if (!*window)
        *window = memory_new(BATCH, channel->mailbox.size);
    return *window;
}

void channel_close(struct channel *channel) {
    if (channel->gathering || channel->late)
        memset(channel->kept.sent + channel->graph->owned, 0, channel->kept.slots - channel->graph->owned);
    if (channel->mailbox.pooled)
        channel->mailbox.pool.size = 0;
    channel->gathering = channel->late = channel->open = false;
}

static void fill_inboxes(void *mailbox, int thread, slot_t first, slot_t last) {
    (void)thread;
    mailbox_fill(mailbox, first, last);
}

/* Many channels of a program are never used, or only pulled late, so the inboxes wait for this. */
void channel_open(struct channel *channel) {
    struct mailbox *mailbox = &channel->mailbox;
    if (!mailbox->inbox) {
        mailbox->inbox = memory_new(mailbox->owned, mailbox->inbox_size);
        if (mailbox->empty) {
            team_touch(channel->team, mailbox->inbox, mailbox->owned * mailbox->inbox_size);
            team_run_stripes(channel->team, fill_inboxes, mailbox);
        }
    }
    channel->open = true;
}

void channel_accept(struct channel *channel, slot_t slot, const void *message) {
    struct mailbox *mailbox = &channel->mailbox;
    if (mailbox->recorded) {
        copy_item(handover_add_one(channel->handovers[PUSHED], 0, slot), message, mailbox->size);
        return;
    }
    mailbox_reserve(mailbox, 1);
    channel->kernels->accept(mailbox, &slot, message, 1, schedule_waker(channel->schedule, 0));
}

void channel_finish_broadcasts(struct channel *channel, bool kept) {
    if (kept)
        channel->mailbox.all_sent = senders_are_all(channel->senders, true);
    senders_clear(channel->senders, kept);
    if (!kept)
        return;
    if (!channel->kept.sent) {
        outbox_init(&channel->kept, channel->mailbox.outbox.slots);
        outbox_add_values(&channel->kept, channel->mailbox.size);
        if (channel->mailbox.all_sent && !channel->mailbox.recorded)
            team_touch(channel->team, channel->kept.values, channel->graph->owned * channel->mailbox.size);
    }
    SWAP(channel->mailbox.outbox, channel->kept);
    channel->gathering = channel->mailbox.recorded;
    channel->late = !channel->gathering;
}

size_t channel_count_handed_over(struct channel *channel) {
    size_t count = 0;
    for (int i = 0; channel->open && i < HANDOVERS; i++)
        count += handover_count(channel->handovers[i]);
    if (count)
        channel->handed_over = true;
    return count;
}

void channel_take_handed_over(struct channel *channel, int thread, bool waking) {
    struct waker *waker = schedule_waker(channel->schedule, thread);
    struct records *records = &channel->threads[thread].records;
    if (!channel->mailbox.recorded) {
        const struct lane *lane;
        for (int i = 0; i < HANDOVERS; i++)
            for (int number = 0; (lane = handover_lane(channel->handovers[i], thread, number)); number++)
                channel->kernels->accept(&channel->mailbox, lane->slots, lane->messages, lane->count, waker);
        return;
    }
    records_sort(records, &channel->mailbox, waker->flags, channel->handovers, HANDOVERS, thread);
    slot_t *next = waker_begin(waker, records->receivers.count);
    for (size_t i = 0; waking && i < records->receivers.count; i++)
        next = wake(waker->flags, records->receivers.slots[i], next);
    waker_end(waker, next);
}

void channel_clear_handed_over(struct channel *channel) {
    for (int i = 0; i < HANDOVERS; i++)
        handover_clear(channel->handovers[i]);
    channel->handed_over = false;
}

void channel_save(struct channel *channel, struct snapshot *snapshot) {
    const struct mailbox *mailbox = &channel->mailbox;
    if (mailbox->improving && mailbox->inbox)
        snapshot_add_column(snapshot, SNAPSHOT_BEST_HEARD, channel->place, mailbox->inbox,
                            mailbox->inbox_size);
    if (!senders_count(channel->senders).vertices)
        return;
    senders_mark(channel->senders);
    if (channel->kind != CHANNEL_LISTS && channel->kind != CHANNEL_SIGNAL)
        snapshot_add_column(snapshot, SNAPSHOT_OUTBOXES, channel->place, mailbox->outbox.values,
                            mailbox->size);
    snapshot_add_column(snapshot, SNAPSHOT_SENT, channel->place, mailbox->outbox.sent, 1);
}

void channel_restore(struct channel *channel, slot_t slot, const struct snapshot_item *item) {
    struct mailbox *mailbox = &channel->mailbox;
    if (item->kind == SNAPSHOT_BEST_HEARD) {
        channel_open(channel);
        copy_item(mailbox->inbox + slot * item->size, item->bytes, item->size);
    } else if (item->kind == SNAPSHOT_OUTBOXES) {
        outbox_add_values(&mailbox->outbox, mailbox->size);
        copy_item(mailbox->outbox.values + slot * item->size, item->bytes, item->size);
    } else if (item->kind == SNAPSHOT_SENT && *item->bytes) {
        senders_add(channel->senders, slot);
    }
}
