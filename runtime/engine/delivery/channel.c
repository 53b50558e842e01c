#include "engine/delivery/channel.h"

#include "base/memory.h"
#include "engine/combine/choose.h"
#include "engine/combine/pool.h"

enum { SLOTS_PER_FILL = 1 << 16 };

struct thread_arcs {
    int64_t count;
    struct thread_gap gap;
};

static const struct kernels *dense_kernels(const struct channel *channel, struct combining *combining) {
    const struct view *view = channel->view;
    return choose_kernels(channel->declared, view->ways[BSP_OUT].weights ? &view->whole : NULL, combining);
}

void channel_init(struct channel *channel, slot_t extent) {
    const bsp_channel *declared = channel->declared;
    struct combining combining;
    channel->kind = channel_kind_of(declared);
    channel->kernels = dense_kernels(channel, &combining);
    channel->push_arcs = &channel->view->ways[declared->direction];
    channel->pull_arcs = &channel->view->ways[direction_reversed(declared->direction)];
    channel->main_waker = schedule_waker(channel->schedule, 0);
    channel->filled = !combining.identity;
    channel->arcs = NEW_ZEROED(struct thread_arcs, (size_t)team_size(channel->team));
    mailbox_init(&channel->mailbox, declared, combining, channel->graph->owned, extent);
    const struct mailbox *mailbox = &channel->mailbox;
    if (mailbox->recorded)
        outbox_init(&channel->kept, extent, true);
    if (mailbox->recorded && !mailbox->sparse)
        outbox_add_values(&channel->kept, mailbox->size);
    if (mailbox->sparse)
        channel->windows = memory_reserved((size_t)team_size(channel->team) * BATCH, mailbox->size);
    if (mailbox->pooled)
        channel->kernels = &pool_kernels;
}

void channel_make_dense(struct channel *channel) {
    if (!channel->mailbox.sparse)
        return;
    mailbox_make_dense(&channel->mailbox);
    if (channel->mailbox.recorded)
        outbox_add_values(&channel->kept, channel->mailbox.size);
    channel->kernels = dense_kernels(channel, &(struct combining){0});
    memory_free(channel->windows);
    channel->windows = NULL;
}

void channel_free(struct channel *channel) {
    mailbox_free(&channel->mailbox);
    outbox_free(&channel->kept);
    memory_free(channel->windows);
    memory_free(channel->arcs);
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

FOR_EACH_CPU static void collect_senders(struct channel *channel, int thread, const struct votes *batch) {
    const struct votes votes = *batch;
    const int64_t *offsets = channel->push_arcs->offsets;
    uint32_t bit = vote_broadcast_bit(channel->place);
    const slot_t *senders = votes.slots;
    size_t count = votes.count;
    slot_t some[BATCH];
    if (!(votes.all & bit)) {
        count = 0;
        for (size_t i = 0; i < votes.count; i++) {
            some[count] = votes.slots[i];
            count += (votes.cast[i] & bit) != 0;
        }
        senders = some;
    }
    uint8_t *restrict sent = channel->mailbox.outbox.sent;
    int64_t arcs = 0;
    if (votes.consecutive && votes.all & bit) {
        memset(sent + senders[0], 1, count);
        arcs = offsets[senders[0] + count] - offsets[senders[0]];
    } else {
        for (size_t i = 0; i < count; i++)
            arcs += offsets[senders[i] + 1] - offsets[senders[i]];
        for (size_t i = 0; i < count; i++)
            sent[senders[i]] = 1;
    }
    channel->arcs[thread].count += arcs;
    slot_list_add(&channel->mailbox.outbox.senders, senders, count);
}

void channel_collect_senders(struct channel *channel, int thread, const struct votes *votes) {
    collect_senders(channel, thread, votes);
}

int64_t channel_count_arcs(const struct channel *channel) {
    int64_t arcs = 0;
    for (int thread = 0; channel->mailbox.outbox.senders.count && thread < team_size(channel->team); thread++)
        arcs += channel->arcs[thread].count;
    return arcs;
}

void channel_close(struct channel *channel) {
    if (channel->gathering)
        outbox_clear(&channel->kept);
    channel->mailbox.records.size = 0;
    channel->gathering = channel->open = false;
}

static void fill_inboxes(void *mailbox, int thread, size_t first, size_t last) {
    (void)thread;
    mailbox_fill(mailbox, first, last);
}

/* Many channels of a program are never used, so the filling waits for the first delivery. */
void channel_open(struct channel *channel) {
    size_t owned = channel->graph->owned;
    if (!channel->filled)
        team_run(channel->team, &(struct task){fill_inboxes, &channel->mailbox, owned, SLOTS_PER_FILL,
                                               owned > SLOTS_PER_FILL, NULL});
    channel->filled = channel->open = true;
}

void channel_accept(struct channel *channel, slot_t slot, const void *message) {
    mailbox_reserve(&channel->mailbox, 1);
    channel->kernels->accept(&channel->mailbox, slot, message, channel->main_waker, false);
}

void channel_flush_waker(const struct channel *channel, int thread) {
    waker_flush(schedule_waker(channel->schedule, thread));
}

void channel_finish_broadcasts(struct channel *channel, bool pulled) {
    struct outbox *outbox = &channel->mailbox.outbox;
    for (int thread = 0; outbox->senders.count && thread < team_size(channel->team); thread++)
        channel->arcs[thread].count = 0;
    if (pulled && channel->mailbox.recorded) {
        channel->gathering = true;
        SWAP(*outbox, channel->kept);
    } else {
        outbox_clear(outbox);
    }
}

void channel_save(const struct channel *channel, struct snapshot *snapshot) {
    const struct mailbox *mailbox = &channel->mailbox;
    if (mailbox->improving && channel->filled)
        snapshot_add_column(snapshot, SNAPSHOT_BEST_HEARD, channel->place, mailbox->inbox,
                            mailbox->inbox_size);
    if (!mailbox->outbox.senders.count)
        return;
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
        outbox_add_sender(&mailbox->outbox, slot);
        channel->arcs->count += arcs_degree(channel->push_arcs, slot);
    }
}
