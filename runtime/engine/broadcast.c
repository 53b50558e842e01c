/* Delivers one channel's broadcasts. Arcs within the rank are worked while values cross to the others. */
#include "engine/state.h"

/* One round of the flat exchange: a slot and a message for each cut arc, from `*next` on. */
static void post_cut_arcs(struct engine *engine, const struct channel *channel, size_t *next,
                          size_t most_bytes) {
    const struct graph *graph = engine->stage.graph;
    const struct arcs *arcs = push_arcs(&engine->stage, channel);
    const struct mailbox *mailbox = &channel->mailbox;
    struct message_room message;
    const int64_t *splits = arcs_local_ends(arcs);
    for (size_t posted = 0; *next < channel->mailbox.outbox.senders.count && posted < most_bytes; ++*next) {
        slot_t sender = channel->mailbox.outbox.senders.slots[*next];
        for (int64_t arc = splits[sender]; arc < arcs->offsets[sender + 1]; arc++) {
            slot_t mirror = arcs->targets[arc] - graph->owned;
            mailbox_weigh(mailbox, message.bytes, mailbox->outbox.values + sender * mailbox->size,
                          arcs_weight(arcs, arc));
            char *at =
                buffer_extend(&engine->transfer.out[graph->owners[mirror]], sizeof(slot_t) + mailbox->size);
            memcpy(at, &graph->homes[mirror], sizeof(slot_t));
            copy_item(at + sizeof(slot_t), message.bytes, mailbox->size);
        }
        int64_t cut = arcs->offsets[sender + 1] - splits[sender];
        engine->traffic.messages += cut;
        posted += (size_t)cut * (sizeof(slot_t) + mailbox->size);
    }
}

static void take_cut_arcs(struct engine *engine, struct channel *channel) {
    struct message_room message;
    size_t size = channel->mailbox.size;
    for (int rank = 0; rank < engine->ranks->size; rank++) {
        const struct buffer *in = &engine->transfer.in[rank];
        for (size_t at = 0; at < in->size; at += sizeof(slot_t) + size) {
            copy_item(message.bytes, in->data + at + sizeof(slot_t), size);
            channel_accept(engine, channel, LOAD(slot_t, in->data + at), message.bytes);
        }
    }
}

static int64_t arcs_per_rank(const struct engine *engine, const struct channel *channel) {
    return channel->arcs / engine->ranks->size;
}

static void spread_locally(struct engine *engine, struct channel *channel, bool pulling) {
    team_poll_transfer(engine->stage.team, engine->ranks->size > 1 ? &engine->transfer : NULL);
    if (pulling)
        pull_part(engine, channel, PART_LOCAL);
    else
        push_from(engine, channel, 0, arcs_per_rank(engine, channel));
    team_poll_transfer(engine->stage.team, NULL);
}

static void deliver_flat(struct engine *engine, struct channel *channel, bool pulling) {
    size_t next = 0, most = transfer_round_bytes(engine->ranks);
    bool one_round = (size_t)channel->arcs * (sizeof(slot_t) + channel->mailbox.size) < most;
    for (bool first = true;
         first ||
         (!one_round && transfer_goes_on(&engine->transfer, next < channel->mailbox.outbox.senders.count));
         first = false) {
        post_cut_arcs(engine, channel, &next, most);
        transfer_begin(&engine->transfer);
        if (first)
            spread_locally(engine, channel, pulling);
        transfer_finish(&engine->transfer);
        take_cut_arcs(engine, channel);
    }
}

/* Then pushing from the mirrors beats a second pass over all rows. An inbox that is gathered has no choice.
 */
static bool cut_is_thin(const struct stage *stage, const struct channel *channel) {
    enum { ROWS_PER_CUT_ARC = 4 };
    const int64_t *offsets = push_arcs(stage, channel)->offsets;
    return channel->kind != CHANNEL_INBOX &&
           (offsets[stage->graph->slots] - offsets[stage->graph->owned]) * ROWS_PER_CUT_ARC <
               stage->graph->owned;
}

static struct parcel outboxes_of(const struct channel *channel) {
    return (struct parcel){channel->mailbox.size, channel->mailbox.outbox.sent,
                           channel->mailbox.outbox.values, channel->mailbox.outbox.senders.slots,
                           channel->mailbox.outbox.senders.count};
}

static void deliver_by_mirrors(struct engine *engine, struct channel *channel, const struct mirrors *mirrors,
                               bool pulling) {
    size_t own = channel->mailbox.outbox.senders.count;
    struct parcel parcel = outboxes_of(channel);
    mirrors_spread_begin(mirrors, &parcel, &engine->transfer);
    spread_locally(engine, channel, pulling);
    mirrors_spread_finish(mirrors, &parcel, &engine->transfer);
    channel->mailbox.outbox.senders.count = parcel.count;
    if (pulling && !cut_is_thin(&engine->stage, channel))
        pull_part(engine, channel, PART_REMOTE);
    else
        push_from(engine, channel, own, parcel.count > own && !pulling ? arcs_per_rank(engine, channel) : 0);
}

static void deliver_with_hubs(struct engine *engine, struct channel *channel, const struct routes *routes) {
    struct parcel parcel = outboxes_of(channel);
    struct parcel *partial = &channel->partial;
    struct transfer *transfer = &engine->transfer;
    mirrors_spread_begin(&routes->lean, &parcel, transfer);
    spread_locally(engine, channel, true);
    pull_for_hub_mirrors(engine, channel);
    mirrors_spread_finish(&routes->lean, &parcel, transfer);
    channel->mailbox.outbox.senders.count = parcel.count;

    mirrors_gather_begin(&routes->partial, partial, channel->mailbox.combine, transfer);
    team_poll_transfer(engine->stage.team, transfer);
    pull_part(engine, channel, PART_REMOTE_LEAN);
    team_poll_transfer(engine->stage.team, NULL);
    mirrors_gather_finish(&routes->partial, partial, channel->mailbox.combine, transfer);
    for (slot_t hub = 0; hub < engine->stage.graph->own_hubs; hub++)
        if (partial->present[hub])
            channel_accept(engine, channel, hub, partial->values + hub * partial->size);
}

/* Each rank chooses push or pull for itself. Only hub reduction must be agreed on; it pays where most
 * arcs carry a message. */
void broadcast_deliver(struct engine *engine, struct channel *channel) {
    struct stage *stage = &engine->stage;
    const struct routes *routes =
        &stage->routes[route_of(stage->graph, engine->program->view, channel->declared->direction)];
    bool reducing =
        routes->reducing && channel->kind == CHANNEL_COMBINED && 2 * channel->arcs > stage->view.whole.arcs;
    bool pulling = reducing || pull_is_cheaper(engine, channel, arcs_per_rank(engine, channel));
    engine->mode = GREATER(engine->mode, pulling ? STEP_PULL : STEP_PUSH);
    if (engine->ranks->size == 1)
        spread_locally(engine, channel, pulling);
    else if (!routes->planned)
        deliver_flat(engine, channel, pulling);
    else if (reducing)
        deliver_with_hubs(engine, channel, routes);
    else
        deliver_by_mirrors(engine, channel, &routes->all, pulling);
    channel_finish_spread(engine, channel, pulling);
}
