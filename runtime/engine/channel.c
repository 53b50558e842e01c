/* A channel's arrays, and their upkeep from one superstep to the next. */
#include "engine/state.h"

enum { SLOTS_PER_WIPE = 1 << 16 };

void channel_init(struct engine *engine, int place) {
    struct stage *stage = &engine->stage;
    const bsp_channel *declared = &engine->program->channels[place];
    struct channel *channel = &stage->channels[place];
    *channel = (struct channel){.declared = declared, .kind = channel_kind_of(declared)};
    struct combining combining;
    channel->kernels = kernels_choose(declared, stage->view.ways[BSP_OUT].weights, &combining);
    mailbox_init(&channel->mailbox, declared, combining, stage->graph->owned, stage->extent);
    channel->inbox_ready = !combining.identity;
    if (channel->mailbox.recorded)
        outbox_init(&channel->kept, stage->extent, channel->mailbox.size, true);
}

void channel_free(struct channel *channel) {
    mailbox_free(&channel->mailbox);
    outbox_free(&channel->kept);
    memory_free(channel->partial.present);
    memory_free(channel->partial.values);
    buffers_free(BUFFER_ITEMS(&channel->held, struct buffer), BUFFER_COUNT(&channel->held, struct buffer));
}

void channel_describe(const struct channel *channel, bsp_port_ *port) {
    const bsp_channel *declared = channel->declared;
    int32_t type = declared->type == BSP_VERTEX ? BSP_INT : (int32_t)declared->type;
    bool readable = channel->kind == CHANNEL_COMBINED || channel->kind == CHANNEL_LOOKUP;
    *port = (bsp_port_){.type = channel->kind == CHANNEL_LOOKUP ? 0 : type,
                        .readable = readable ? type : 0,
                        .size = (uint32_t)channel->mailbox.size,
                        .received = channel->mailbox.received,
                        .inbox = channel->mailbox.inbox};
    bool real = type == BSP_REAL || type == BSP_FLOAT;
    port->nothing = aggregator_identity(
        &(bsp_aggregator){.type = real ? BSP_REAL : BSP_INT, .combiner = declared->combiner});
    if (type == BSP_INT32)
        port->nothing.integer = GREATER(INT32_MIN, LESSER(INT32_MAX, port->nothing.integer));
}

static void fill_inboxes(void *context, int thread, size_t first, size_t last) {
    (void)thread;
    mailbox_fill(&((struct channel *)context)->mailbox, first, last);
}

/* Many channels of a program are never used, so this waits for the first delivery. */
void channel_open_inbox(struct engine *engine, struct channel *channel) {
    size_t owned = engine->stage.graph->owned;
    if (!channel->inbox_ready)
        team_run(engine->stage.team,
                 &(struct task){fill_inboxes, channel, owned, SLOTS_PER_WIPE, owned > SLOTS_PER_WIPE, NULL});
    channel->inbox_ready = channel->delivered = true;
}

void channel_close_inbox(struct channel *channel) {
    if (channel->gathering)
        outbox_clear(&channel->kept);
    buffers_free(BUFFER_ITEMS(&channel->held, struct buffer), BUFFER_COUNT(&channel->held, struct buffer));
    channel->held = (struct buffer){0};
    channel->mailbox.records.size = 0;
    channel->gathering = channel->delivered = false;
}

void channel_finish_spread(struct engine *engine, struct channel *channel, bool pulled) {
    struct mailbox *mailbox = &channel->mailbox;
    if (!pulled || !mailbox->recorded) {
        outbox_clear(&mailbox->outbox);
        return;
    }
    channel->gathering = true;
    channel->heard_from_all = channel->mailbox.outbox.senders.count == engine->stage.extent;
    SWAP(mailbox->outbox, channel->kept);
}

void channel_accept(struct engine *engine, struct channel *channel, slot_t slot, const void *message) {
    struct mailbox *mailbox = &channel->mailbox;
    mailbox_reserve(mailbox, 1);
    channel->kernels->accept(mailbox, slot, message, engine->stage.workers[0].waker, false);
}
