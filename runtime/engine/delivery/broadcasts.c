#include "engine/delivery/broadcasts.h"

#include "base/memory.h"
#include "engine/delivery/common_value.h"
#include "engine/delivery/push.h"

struct broadcasts {
    struct channel *channel;
    struct pull_plan *plan;
    const struct routes *routes;
    struct network *network;
    struct parcel partial; /* what hub reduction has combined for each hub */
};

struct broadcasts *broadcasts_new(struct channel *channel, struct pull_plan *plan,
                                  const struct routes *routes, struct network *network) {
    struct broadcasts *broadcasts = NEW(struct broadcasts, 1);
    *broadcasts = (struct broadcasts){channel, plan, routes, .network = network};
    return broadcasts;
}

void broadcasts_free(struct broadcasts *broadcasts) {
    if (!broadcasts)
        return;
    memory_free(broadcasts->partial.present);
    memory_free(broadcasts->partial.values);
    memory_free(broadcasts);
}

/* How one superstep's broadcasts travel. */
struct method {
    int64_t arcs;
    bool pulling, arrived;
};

/* Meanwhile the transfer that has been begun moves on. */
static void deliver_locally(const struct broadcasts *b, struct method method) {
    team_poll_transfer(b->channel->team, &b->network->transfer);
    if (method.pulling)
        pull_broadcasts(b->channel, b->plan, PART_LOCAL);
    else
        push_own_broadcasts(b->channel);
    team_poll_transfer(b->channel->team, NULL);
}

/* One round of the flat exchange: a slot and a message for each cut arc, from the sender `*next` on. */
static void post_cut_arcs(const struct channel *channel, struct network *network, size_t *next,
                          size_t most_bytes) {
    const struct graph *graph = channel->graph;
    const struct arcs *arcs = channel->push_arcs;
    const struct mailbox *mailbox = &channel->mailbox;
    const struct outbox *outbox = &mailbox->outbox;
    const struct slot_list *senders = senders_list(channel->senders);
    const int64_t *splits = arcs_local_ends(arcs);
    struct message_room message;
    for (size_t posted = 0; *next < senders->count && posted < most_bytes; ++*next) {
        slot_t sender = senders->slots[*next];
        for (int64_t arc = splits[sender]; arc < arcs->offsets[sender + 1]; arc++) {
            slot_t mirror = arcs->targets[arc] - graph->owned;
            mailbox_weigh(mailbox, message.bytes, outbox->values + sender * mailbox->size,
                          arcs_weight(arcs, arc));
            char *at =
                buffer_extend(&network->transfer.out[graph->owners[mirror]], sizeof(slot_t) + mailbox->size);
            memcpy(at, &graph->homes[mirror], sizeof(slot_t));
            copy_item(at + sizeof(slot_t), message.bytes, mailbox->size);
        }
        int64_t cut = arcs->offsets[sender + 1] - splits[sender];
        network->traffic.messages += cut;
        posted += (size_t)cut * (sizeof(slot_t) + mailbox->size);
    }
}

static void take_cut_arcs(struct channel *channel, const struct transfer *transfer) {
    struct message_room message;
    size_t size = channel->mailbox.size;
    for (int rank = 0; rank < transfer->ranks->size; rank++) {
        const struct buffer *in = &transfer->in[rank];
        for (size_t at = 0; at < in->size; at += sizeof(slot_t) + size) {
            copy_item(message.bytes, in->data + at + sizeof(slot_t), size);
            channel_accept(channel, LOAD(slot_t, in->data + at), message.bytes);
        }
    }
}

static void deliver_flat(const struct broadcasts *b, struct method method) {
    const struct mailbox *mailbox = &b->channel->mailbox;
    struct transfer *transfer = &b->network->transfer;
    if (method.arrived) {
        deliver_locally(b, method);
        take_cut_arcs(b->channel, transfer);
        return;
    }
    size_t next = 0, most = transfer_round_bytes(transfer->ranks);
    bool one_round = (size_t)method.arcs * (sizeof(slot_t) + mailbox->size) < most;
    for (bool first = true;
         first || (!one_round && transfer_goes_on(transfer, next < senders_list(b->channel->senders)->count));
         first = false) {
        post_cut_arcs(b->channel, b->network, &next, most);
        transfer_begin(transfer);
        if (first)
            deliver_locally(b, method);
        transfer_finish(transfer);
        take_cut_arcs(b->channel, transfer);
    }
}

/* Where few arcs are cut, pushing from the mirrors beats a second pass over all rows. An inbox that is
 * gathered has no such choice. */
static bool cut_is_thin(const struct channel *channel) {
    enum { ROWS_PER_CUT_ARC = 4 };
    const struct graph *graph = channel->graph;
    const int64_t *offsets = channel->push_arcs->offsets;
    return channel->kind != CHANNEL_INBOX &&
           (offsets[graph->slots] - offsets[graph->owned]) * ROWS_PER_CUT_ARC < graph->owned;
}

static struct parcel parcel_of(const struct channel *channel) {
    const struct mailbox *mailbox = &channel->mailbox;
    const struct slot_list *senders = senders_list(channel->senders);
    return (struct parcel){mailbox->size, mailbox->outbox.sent, mailbox->outbox.values, senders->slots,
                           senders->count};
}

static void deliver_by_mirrors(const struct broadcasts *b, struct method method) {
    struct channel *channel = b->channel;
    struct parcel parcel = parcel_of(channel);
    size_t own = parcel.count;
    mirrors_spread_begin(&b->routes->all, &parcel, &b->network->transfer);
    deliver_locally(b, method);
    mirrors_spread_finish(&b->routes->all, &parcel, &b->network->transfer);
    senders_list(channel->senders)->count = parcel.count;
    if (method.pulling && !cut_is_thin(channel))
        pull_broadcasts(channel, b->plan, PART_REMOTE);
    else
        push_listed_broadcasts(channel, (struct slot_list){parcel.slots + own, .count = parcel.count - own});
}

static struct parcel *empty_partial(struct broadcasts *b) {
    size_t size = b->channel->mailbox.size, slots = b->channel->mailbox.outbox.slots;
    if (!b->partial.present)
        b->partial = (struct parcel){.size = size, NEW(uint8_t, slots), memory_zeroed(slots, size)};
    memset(b->partial.present, 0, slots);
    return &b->partial;
}

static void deliver_with_hubs(struct broadcasts *b, struct method method) {
    struct channel *channel = b->channel;
    struct transfer *transfer = &b->network->transfer;
    struct parcel parcel = parcel_of(channel);
    mirrors_spread_begin(&b->routes->lean, &parcel, transfer);
    deliver_locally(b, method);
    struct parcel *partial = empty_partial(b);
    pull_for_hub_mirrors(channel, b->plan, partial);
    mirrors_spread_finish(&b->routes->lean, &parcel, transfer);
    senders_list(channel->senders)->count = parcel.count;

    mirrors_gather_begin(&b->routes->partial, partial, &channel->mailbox.combiner, transfer);
    team_poll_transfer(channel->team, transfer);
    pull_broadcasts(channel, b->plan, PART_REMOTE_LEAN);
    team_poll_transfer(channel->team, NULL);
    mirrors_gather_finish(&b->routes->partial, partial, &channel->mailbox.combiner, transfer);
    for (slot_t hub = 0; hub < channel->graph->own_hubs; hub++)
        if (partial->present[hub])
            channel_accept(channel, hub, partial->values + hub * partial->size);
}

static bool may_reduce_hubs(const struct broadcasts *b) {
    return b->routes->reducing && b->channel->kind == CHANNEL_COMBINED;
}

/* Between nodes, many bytes had better travel while the local arcs are worked. */
bool broadcasts_pack(struct broadcasts *broadcasts) {
    enum { MOST_BYTES_BETWEEN_NODES = 1 << 16, LEAST_SHARE_FOR_HUBS = 4 };
    const struct channel *channel = broadcasts->channel;
    struct network *network = broadcasts->network;
    struct sender_count count = senders_count(channel->senders);
    if (!count.arcs)
        return true;
    size_t most = transfer_round_bytes(network->ranks), size = channel->mailbox.size;
    if (network->nodes.count > 1 || !broadcasts->routes->planned)
        most = LESSER(most, MOST_BYTES_BETWEEN_NODES);
    size_t bytes = broadcasts->routes->planned
                       ? mirrors_most_bytes(&broadcasts->routes->all, count.vertices, size)
                       : (size_t)count.arcs * (sizeof(slot_t) + size);
    if (bytes > most || channel->mailbox.sparse ||
        (may_reduce_hubs(broadcasts) &&
         count.arcs * LEAST_SHARE_FOR_HUBS > channel->push_arcs->offsets[channel->graph->owned]))
        return false;
    struct parcel parcel = parcel_of(channel);
    if (broadcasts->routes->planned)
        mirrors_pack(&broadcasts->routes->all, &parcel, &network->transfer);
    else
        post_cut_arcs(channel, network, &(size_t){0}, SIZE_MAX);
    return true;
}

/* Collective. Returns the mirrors that have sent. */
static struct slot_list fill_mirrors(const struct broadcasts *b, bool arrived) {
    struct transfer *transfer = &b->network->transfer;
    struct parcel parcel = parcel_of(b->channel);
    size_t own = parcel.count;
    if (!arrived)
        mirrors_spread_begin(&b->routes->all, &parcel, transfer);
    (arrived ? mirrors_unpack : mirrors_spread_finish)(&b->routes->all, &parcel, transfer);
    senders_list(b->channel->senders)->count = parcel.count;
    return (struct slot_list){parcel.slots + own, .count = parcel.count - own};
}

/* All the values are in the outbox, so a pull takes one pass over the rows, as on a lone rank. */
static void deliver_from_outbox(const struct broadcasts *b, struct broadcast_facts facts,
                                struct slot_list mirrors, struct delivery_report *report) {
    struct channel *channel = b->channel;
    int ranks = b->network->ranks->size;
    bool pushed = facts.tried_early && push_adopt_early(channel);
    if (ranks == 1 && !pushed && common_value_deliver(channel)) {
        report_mode(report, true);
        channel_finish_broadcasts(channel, false);
        return;
    }
    bool pulling = !pushed && pull_is_cheaper(channel, facts.arcs / ranks, channel->kind == CHANNEL_SIGNAL);
    report_mode(report, pulling);
    if (pulling && facts.may_wait && pull_later(channel, b->plan)) {
        channel_finish_broadcasts(channel, true);
        return;
    }
    channel_open(channel);
    if (pulling)
        pull_broadcasts(channel, b->plan, PART_ALL);
    else if (!pushed)
        push_own_broadcasts(channel);
    if (!pulling && mirrors.count)
        push_listed_broadcasts(channel, mirrors);
    channel_finish_broadcasts(channel, pulling && channel->mailbox.recorded);
}

/* Each rank chooses push or pull for itself. Only hub reduction must be agreed on; it pays where most
 * arcs carry a message. */
void broadcasts_deliver(struct broadcasts *broadcasts, struct broadcast_facts facts,
                        struct delivery_report *report) {
    struct channel *channel = broadcasts->channel;
    const struct network *network = broadcasts->network;
    channel_make_dense(channel);
    if (network->ranks->size == 1) {
        deliver_from_outbox(broadcasts, facts, (struct slot_list){0}, report);
        return;
    }
    bool planned = broadcasts->routes->planned, reducing = !facts.arrived && may_reduce_hubs(broadcasts) &&
                                                           2 * facts.arcs > channel->view->whole.arcs;
    if (planned && !reducing && (facts.arrived || network->nodes.count == 1)) {
        deliver_from_outbox(broadcasts, facts, fill_mirrors(broadcasts, facts.arrived), report);
        return;
    }
    struct method method = {facts.arcs,
                            reducing || pull_is_cheaper(channel, facts.arcs / network->ranks->size,
                                                        channel->kind == CHANNEL_SIGNAL),
                            facts.arrived};
    report_mode(report, method.pulling);
    channel_open(channel);
    if (!planned)
        deliver_flat(broadcasts, method);
    else if (reducing)
        deliver_with_hubs(broadcasts, method);
    else
        deliver_by_mirrors(broadcasts, method);
    channel_finish_broadcasts(channel, method.pulling && channel->mailbox.recorded);
}
