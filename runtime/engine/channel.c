/* A channel's arrays, and their upkeep from one superstep to the next. */
#include "engine/state.h"

enum { SLOTS_PER_WIPE = 1 << 16, LISTED_SHARE = 16 };

static const size_t no_record = 0;

static enum channel_kind kind_of(const bsp_channel *declared) {
    if (declared->lookup)
        return CHANNEL_LOOKUP;
    if (declared->type == BSP_SIGNAL)
        return CHANNEL_SIGNAL;
    if (declared->type == BSP_LIST || declared->type == BSP_NEIGHBORS)
        return CHANNEL_LISTS;
    return declared->combine || declared->combiner >= BSP_SUM ? CHANNEL_COMBINED : CHANNEL_INBOX;
}

/* Returns the identity, if the inbox must hold it. */
static const void *choose_kernels(struct channel *channel, bool has_weights) {
    const bsp_channel *declared = channel->declared;
    struct mail *mail = &channel->mail;
    if (channel->kind == CHANNEL_SIGNAL) {
        mail->kernels = &signal_kernels;
        mail->combine = signal_kernels.combine;
    } else if (channel->kind == CHANNEL_INBOX || channel->kind == CHANNEL_LISTS) {
        mail->kernels = &record_kernels;
        return &no_record;
    } else if (channel->kind == CHANNEL_LOOKUP || declared->combine) {
        mail->kernels = &custom_kernels;
        mail->combine = declared->combine;
    } else {
        bool weighs = kernels_weigh(declared->combiner, declared->weight);
        const struct kernels *typed =
            kernels_for_number(declared->type, declared->combiner, weighs && has_weights);
        mail->kernels = weighs || !declared->weight ? typed : &custom_kernels;
        mail->combine = typed->combine;
        return typed->identity;
    }
    return NULL;
}

void channel_init(struct engine *engine, int place) {
    struct stage *stage = &engine->stage;
    const bsp_channel *declared = &engine->program->channels[place];
    struct channel *channel = &stage->channels[place];
    size_t size = message_size(declared),
           unit = size % alignof(max_align_t) ? sizeof(size_t) : alignof(max_align_t);
    *channel = (struct channel){.declared = declared, .kind = kind_of(declared)};
    channel->mail = (struct mail){.size = size,
                                  .weight = declared->weight,
                                  .single = declared->type == BSP_FLOAT,
                                  .improving = declared->improving,
                                  .record_size = (size + sizeof(size_t) + unit - 1) / unit * unit};
    channel->identity = choose_kernels(channel, stage->view.ways[BSP_OUT].weights);
    bool recorded = channel->mail.kernels == &record_kernels;
    channel->inbox_size = recorded ? sizeof(size_t) : size;
    channel->inbox_ready = !channel->identity || recorded;
    size_t extent = (size_t)stage->extent + 1;
    channel->senders.slots = NEW(slot_t, extent);
    channel->mail.sent = memory_reserved(extent, 1);
    channel->mail.outbox = memory_new(extent, size);
    channel->mail.received = memory_reserved(stage->graph->owned, 1);
    channel->mail.inbox = (recorded ? memory_reserved : memory_new)(stage->graph->owned, channel->inbox_size);
    if (recorded) {
        channel->heard_sent = memory_reserved(extent, 1);
        channel->heard_outbox = memory_reserved(extent, size);
        channel->heard_senders.slots = memory_reserved(extent, sizeof(slot_t));
    }
}

void channel_free(struct channel *channel) {
    void *arrays[] = {channel->mail.sent,       channel->mail.outbox,       channel->mail.received,
                      channel->mail.inbox,      channel->mail.records.data, channel->senders.slots,
                      channel->heard_sent,      channel->heard_outbox,      channel->heard_senders.slots,
                      channel->partial.present, channel->partial.values};
    for (size_t i = 0; i < LENGTH_OF(arrays); i++)
        memory_free(arrays[i]);
    buffers_free(BUFFER_ITEMS(&channel->held, struct buffer), BUFFER_COUNT(&channel->held, struct buffer));
}

void channel_describe(const struct channel *channel, bsp_port_ *port) {
    const bsp_channel *declared = channel->declared;
    int32_t type = declared->type == BSP_VERTEX ? BSP_INT : (int32_t)declared->type;
    bool readable = channel->kind == CHANNEL_COMBINED || channel->kind == CHANNEL_LOOKUP;
    *port = (bsp_port_){.type = channel->kind == CHANNEL_LOOKUP ? 0 : type,
                        .readable = readable ? type : 0,
                        .size = (uint32_t)channel->mail.size,
                        .received = channel->mail.received,
                        .inbox = channel->mail.inbox};
    bool real = type == BSP_REAL || type == BSP_FLOAT;
    port->nothing = aggregator_identity(
        &(bsp_aggregator){.type = real ? BSP_REAL : BSP_INT, .combiner = declared->combiner});
    if (type == BSP_INT32)
        port->nothing.integer = GREATER(INT32_MIN, LESSER(INT32_MAX, port->nothing.integer));
}

static void fill_inboxes(void *context, int thread, size_t first, size_t last) {
    (void)thread;
    const struct channel *channel = context;
    uint64_t wide = 0;
    copy_item(&wide, channel->identity, channel->inbox_size);
    if (channel->inbox_size == sizeof wide)
        for (uint64_t *inbox = (uint64_t *)channel->mail.inbox; first < last; first++)
            inbox[first] = wide;
    else
        for (uint32_t *inbox = (uint32_t *)channel->mail.inbox, narrow = LOAD(uint32_t, &wide); first < last;
             first++)
            inbox[first] = narrow;
}

/* Many channels of a program are never used, so this waits for the first delivery. */
void channel_open_inbox(struct engine *engine, struct channel *channel) {
    size_t owned = engine->stage.graph->owned;
    if (!channel->inbox_ready)
        team_run(engine->stage.team,
                 &(struct task){fill_inboxes, channel, owned, SLOTS_PER_WIPE, owned > SLOTS_PER_WIPE, NULL});
    channel->inbox_ready = channel->delivered = true;
}

void channel_wipe_inboxes(struct channel *channel, const slot_t *slots, size_t count, bool consecutive) {
    uint8_t *restrict received = channel->mail.received;
    bool keeping =
        !channel->identity || channel->mail.improving || (channel->gathering && !channel->mail.records.size);
    if (consecutive) {
        memset(received + slots[0], 0, count);
        if (!keeping)
            fill_inboxes(channel, 0, slots[0], slots[0] + count);
    } else if (keeping) {
        for (size_t i = 0; i < count; i++)
            received[slots[i]] = 0;
    } else {
        size_t size = channel->inbox_size;
        char *restrict inbox = channel->mail.inbox;
        uint64_t identity = 0;
        copy_item(&identity, channel->identity, size);
        for (size_t i = 0; i < count; i++) {
            slot_t slot = slots[i];
            received[slot] = 0;
            copy_item(inbox + slot * size, &identity,
                      size == sizeof identity ? sizeof identity : sizeof(uint32_t));
        }
    }
}

void channel_forget_senders(const struct stage *stage, uint8_t *sent, struct slot_list *senders) {
    const slot_t *slots = senders->slots;
    if (senders->count > stage->extent / LISTED_SHARE)
        memset(sent, 0, stage->extent);
    else
        for (size_t i = 0, count = senders->count; i < count; i++)
            sent[slots[i]] = 0;
    senders->count = 0;
}

void channel_close_inbox(struct engine *engine, struct channel *channel) {
    if (channel->gathering)
        channel_forget_senders(&engine->stage, channel->heard_sent, &channel->heard_senders);
    buffers_free(BUFFER_ITEMS(&channel->held, struct buffer), BUFFER_COUNT(&channel->held, struct buffer));
    channel->held = (struct buffer){0};
    channel->mail.records.size = 0;
    channel->gathering = channel->delivered = false;
}

void channel_finish_spread(struct engine *engine, struct channel *channel, bool pulled) {
    struct mail *mail = &channel->mail;
    if (!pulled || mail->kernels != &record_kernels) {
        channel_forget_senders(&engine->stage, mail->sent, &channel->senders);
        return;
    }
    channel->gathering = true;
    channel->heard_from_all = channel->senders.count == engine->stage.extent;
    SWAP(mail->sent, channel->heard_sent);
    SWAP(mail->outbox, channel->heard_outbox);
    SWAP(channel->senders, channel->heard_senders);
}

void channel_accept(struct engine *engine, struct channel *channel, slot_t slot, const void *message) {
    struct mail *mail = &channel->mail;
    if (mail->kernels == &record_kernels)
        buffer_reserve(&mail->records, mail->record_size);
    mail->kernels->accept(mail, slot, message, engine->stage.workers[0].waker, false);
}
