#include "engine/delivery/delivery.h"

#include "base/memory.h"
#include "engine/delivery/broadcasts.h"
#include "engine/delivery/draws.h"
#include "engine/delivery/late_pull.h"
#include "engine/delivery/push.h"
#include "engine/delivery/runs.h"
#include "engine/delivery/sparse.h"

/* The queues whose messages may go ahead, with the superstep's reduction. */
enum queue_kind { BROADCASTS, SENDS, QUEUE_KINDS };

_Static_assert(QUEUE_KINDS *BSP_MAX_DECLARED <= 32, "the queues that keep back have a bit each");

/* A channel with its queues. It has those that its kind can use, and the others are NULL. */
struct queues {
    struct broadcasts *broadcasts;
    struct sends *sends;
    struct runs *runs;
    struct asks *asks;
    struct lists *lists;
    struct draws *draws;
    struct groups *groups;
    int64_t sent_ahead[QUEUE_KINDS]; /* messages */
    struct channel channel;
};

struct delivery {
    struct network *network;
    struct schedule *schedule;
    struct pull_plan *plans[BSP_BOTH + 1]; /* by the direction of the broadcasts */
    struct mirrors group_mirrors;
    bool has_hooks; /* a channel has `receive` */
    int count;
    struct queues channels[BSP_MAX_DECLARED];
    struct thread_gap gap;
    struct delivery_rest rest;
    uint32_t kept_back;
    bool tried_early; /* in the last superstep */
};

static void queues_init(struct queues *queues, struct pull_plan *plan, struct mirrors *group_mirrors,
                        const struct delivery_needs *needs) {
    struct channel *channel = &queues->channel;
    channel_init(channel, needs->routes->extent, needs->program->folds[channel->place]);
    if (channel->kind == CHANNEL_LOOKUP) {
        queues->asks = asks_new(channel, needs->network, needs->states, needs->program->state_size);
    } else if (channel->kind == CHANNEL_LISTS) {
        queues->lists = lists_new(channel, plan, needs->network);
    } else if (channel->kind == CHANNEL_DRAWS) {
        queues->draws = draws_new(channel, needs->edge_order, needs->network);
    } else if (channel->kind == CHANNEL_GROUPS) {
        queues->groups = groups_new(
            &(struct groups_needs){channel->declared, channel->place, channel->graph, channel->push_arcs,
                                   channel->pull_arcs, needs->network, group_mirrors, channel->team,
                                   channel->schedule, channel->handovers[PUSHED], channel->mailbox.received});
    } else {
        const struct routes *routes = route_table_find(needs->routes, channel->declared->direction);
        queues->broadcasts = broadcasts_new(channel, plan, routes, needs->network);
        queues->sends = sends_new(channel, needs->network, needs->combines_sends);
        queues->runs = runs_new(channel);
    }
}

struct delivery *delivery_new(const struct delivery_needs *needs) {
    struct delivery *delivery = NEW_ZEROED(struct delivery, 1);
    delivery->network = needs->network;
    delivery->schedule = needs->schedule;
    delivery->count = needs->program->channel_count;
    for (int way = BSP_OUT; way <= BSP_BOTH; way++)
        delivery->plans[way] = pull_plan_new();
    for (int place = 0; place < delivery->count; place++) {
        const bsp_channel *declared = &needs->program->declared->channels[place];
        delivery->channels[place].channel = (struct channel){declared,
                                                             place,
                                                             .graph = needs->graph,
                                                             .view = needs->view,
                                                             .team = needs->team,
                                                             .schedule = needs->schedule};
        delivery->has_hooks |= declared->receive != NULL;
        queues_init(&delivery->channels[place], delivery->plans[view_way(needs->view, declared->direction)],
                    &delivery->group_mirrors, needs);
    }
    return delivery;
}

void delivery_free(struct delivery *delivery) {
    for (int place = 0; place < delivery->count; place++) {
        struct queues *queues = &delivery->channels[place];
        broadcasts_free(queues->broadcasts);
        sends_free(queues->sends);
        runs_free(queues->runs);
        asks_free(queues->asks);
        lists_free(queues->lists);
        draws_free(queues->draws);
        groups_free(queues->groups);
        channel_free(&queues->channel);
    }
    for (int way = BSP_OUT; way <= BSP_BOTH; way++)
        pull_plan_free(delivery->plans[way]);
    mirrors_free(&delivery->group_mirrors);
    memory_free(delivery);
}

struct channel_access delivery_access(struct delivery *delivery, int channel, int thread) {
    const struct queues *queues = &delivery->channels[channel];
    return (struct channel_access){queues->sends ? sends_queue(queues->sends, thread) : NULL,
                                   queues->asks ? asks_queue(queues->asks, thread) : NULL,
                                   queues->lists ? lists_queue(queues->lists, thread) : NULL,
                                   queues->groups ? groups_access(queues->groups, thread) : NULL,
                                   queues->channel.mailbox.recorded ? &queues->channel : NULL,
                                   queues->runs};
}

bsp_port_ delivery_port(const struct delivery *delivery, int channel) {
    return channel_port(&delivery->channels[channel].channel);
}

void delivery_update_ports(const struct delivery *delivery, bsp_port_ *ports) {
    for (int place = 0; place < delivery->count; place++) {
        const struct mailbox *mailbox = &delivery->channels[place].channel.mailbox;
        ports[place].outbox = mailbox->outbox.values;
        ports[place].inbox = mailbox->inbox;
        ports[place].received = mailbox->received;
    }
}

bsp_port_ delivery_likely_port(const struct delivery *delivery) {
    for (int place = 0; place < delivery->count; place++) {
        const struct channel *channel = &delivery->channels[place].channel;
        const struct mailbox *mailbox = &channel->mailbox;
        if (channel->open && channel->kind == CHANNEL_COMBINED && !mailbox->sparse)
            return (bsp_port_){
                .size = (uint32_t)mailbox->size, .outbox = mailbox->outbox.values, .inbox = mailbox->inbox};
    }
    static char nothing;
    return (bsp_port_){.outbox = &nothing, .inbox = &nothing};
}

struct delivery_rest delivery_rest(const struct delivery *delivery) {
    return delivery->rest;
}

void delivery_take_handed_over(struct delivery *delivery, int thread) {
    for (int place = 0; place < delivery->count; place++)
        if (delivery->channels[place].channel.handed_over)
            channel_take_handed_over(&delivery->channels[place].channel, thread, true);
}

void delivery_clear_handed_over(struct delivery *delivery) {
    for (int place = 0; place < delivery->count; place++)
        if (delivery->channels[place].channel.handed_over)
            channel_clear_handed_over(&delivery->channels[place].channel);
}

void delivery_begin_scan(struct delivery *delivery) {
    for (int place = 0; place < delivery->count; place++)
        senders_begin_scan(delivery->channels[place].channel.senders);
}

void delivery_begin_stripe(const struct delivery *delivery, slot_t first, slot_t last) {
    for (int place = 0; place < delivery->count; place++)
        senders_begin_stripe(delivery->channels[place].channel.senders, first, last);
}

void delivery_pull_block(struct delivery *delivery, int thread, slot_t first, slot_t last, bsp_port_ *ports) {
    for (int place = 0; place < delivery->count; place++)
        if (delivery->channels[place].channel.late)
            late_pull(&delivery->channels[place].channel, thread, first, last, &ports[place]);
}

bool delivery_needs_aiming(const struct delivery *delivery) {
    bool any = false;
    for (int place = 0; place < delivery->count; place++)
        any |= delivery->channels[place].channel.mailbox.sparse;
    return any;
}

size_t delivery_aim_ports(const struct delivery *delivery, int thread, const slot_t *slots, size_t count,
                          bsp_port_ *ports) {
    for (int place = 0; place < delivery->count; place++)
        if (delivery->channels[place].channel.mailbox.sparse)
            count = sparse_aim_port(&delivery->channels[place].channel, thread, slots, count, &ports[place]);
    return count;
}

void delivery_take_batch(struct delivery *delivery, int thread, const struct votes *votes) {
    for (int place = 0; place < delivery->count; place++) {
        struct channel *channel = &delivery->channels[place].channel;
        if (channel->open)
            mailbox_wipe(&channel->mailbox, votes->slots, votes->count, votes->consecutive);
        if (!(votes->any & vote_broadcast_bit(place)))
            continue;
        if (channel->mailbox.sparse)
            sparse_keep_broadcasts(channel, thread, votes);
        if (delivery->channels[place].runs)
            runs_note(delivery->channels[place].runs, votes);
        senders_collect(channel->senders, thread, votes, vote_broadcast_bit(place));
    }
}

void delivery_push_early(struct delivery *delivery, int thread) {
    for (int place = 0; delivery->network->ranks->size == 1 && place < delivery->count; place++)
        push_early(&delivery->channels[place].channel, thread);
}

void delivery_close_inboxes(struct delivery *delivery, bool pushed_early) {
    delivery->tried_early = pushed_early && delivery->network->ranks->size == 1;
    for (int place = 0; place < delivery->count; place++) {
        struct queues *queues = &delivery->channels[place];
        if (!queues->channel.open && !queues->channel.late)
            continue;
        channel_close(&queues->channel);
        if (queues->lists)
            lists_release(queues->lists);
    }
}

void delivery_count(struct delivery *delivery, struct channel_volume *volumes) {
    for (int place = 0; place < delivery->count; place++) {
        struct queues *queues = &delivery->channels[place];
        struct sender_count senders = senders_count(queues->channel.senders);
        int64_t messages = queues->sends    ? sends_count(queues->sends)
                           : queues->asks   ? asks_count(queues->asks)
                           : queues->lists  ? lists_count_sent(queues->lists)
                           : queues->groups ? groups_count_joins(queues->groups)
                                            : (int64_t)senders.vertices;
        volumes[place] = (struct channel_volume){queues->draws ? 0 : senders.arcs, messages};
    }
}

static uint8_t label_of(int place, enum queue_kind kind) {
    return (uint8_t)(place * QUEUE_KINDS + (int)kind);
}

/* Messages count when they are used, since those of one rank travel again if another has kept its back. */
static uint32_t send_queue_ahead(struct delivery *delivery, int place, enum queue_kind kind) {
    struct queues *queues = &delivery->channels[place];
    int64_t *counted = &delivery->network->traffic.messages, before = *counted;
    bool packed = kind == BROADCASTS ? broadcasts_pack(queues->broadcasts)
                                     : !delivery->has_hooks && sends_pack(queues->sends);
    queues->sent_ahead[kind] = *counted - before;
    *counted = before;
    if (packed)
        network_send_ahead(delivery->network, label_of(place, kind));
    return (uint32_t)!packed << label_of(place, kind);
}

uint32_t delivery_send_ahead(struct delivery *delivery, const struct channel_volume *volumes) {
    uint32_t kept_back = 0;
    for (int place = 0; place < delivery->count; place++) {
        struct queues *queues = &delivery->channels[place];
        queues->sent_ahead[BROADCASTS] = queues->sent_ahead[SENDS] = 0;
        if (queues->broadcasts && volumes[place].arcs)
            kept_back |= send_queue_ahead(delivery, place, BROADCASTS);
        if (queues->sends && (volumes[place].messages || delivery->has_hooks))
            kept_back |= send_queue_ahead(delivery, place, SENDS);
    }
    return kept_back;
}

bool delivery_is_local(const struct delivery *delivery, const struct channel_volume *volumes,
                       uint32_t kept_back) {
    bool local = !kept_back;
    for (int place = 0; place < delivery->count; place++)
        local &= delivery->channels[place].broadcasts
                     ? !volumes[place].arcs || !delivery->network->nodes.relaying
                     : !volumes[place].arcs && !volumes[place].messages;
    return local;
}

/* Returns whether all ranks have sent that queue's messages ahead. They are then in the network's transfer.
 */
static bool take_arrived(struct delivery *delivery, int place, enum queue_kind kind) {
    struct network *network = delivery->network;
    if (network->ranks->size == 1 || delivery->kept_back >> label_of(place, kind) & 1)
        return false;
    network_take_arrived(network, label_of(place, kind));
    network->traffic.messages += delivery->channels[place].sent_ahead[kind];
    return true;
}

void delivery_expect_change(struct delivery *delivery) {
    for (int place = 0; place < delivery->count; place++) {
        struct queues *queues = &delivery->channels[place];
        if (queues->asks)
            asks_answer_early(queues->asks);
        if (queues->draws)
            draws_expect_change(queues->draws);
        if (queues->runs)
            runs_make_sends(queues->runs, queues->sends);
    }
}

static void deliver_joins(struct queues *queues, struct delivery_report *report) {
    channel_open(&queues->channel);
    report_mode(report, groups_deliver(queues->groups));
}

static void deliver_answers_and_broadcasts(struct delivery *delivery, const struct channel_volume *volumes,
                                           struct delivery_report *report) {
    for (int place = 0; place < delivery->count; place++) {
        struct queues *queues = &delivery->channels[place];
        if (queues->asks && volumes[place].messages)
            asks_deliver(queues->asks, report);
        else if (queues->draws && volumes[place].messages)
            draws_deliver(queues->draws, report);
        else if (queues->groups && volumes[place].messages)
            deliver_joins(queues, report);
        else if (queues->broadcasts && volumes[place].arcs)
            broadcasts_deliver(queues->broadcasts,
                               (struct broadcast_facts){
                                   volumes[place].arcs, take_arrived(delivery, place, BROADCASTS),
                                   !volumes[place].messages && !delivery->has_hooks, delivery->tried_early},
                               report);
        else if (queues->broadcasts || queues->draws)
            channel_finish_broadcasts(&queues->channel, false);
    }
}

/* Returns whether a `receive` hook may have run. */
static bool deliver_lists(struct delivery *delivery, const struct channel_volume *volumes,
                          const struct list_reader *reader, struct delivery_report *report) {
    bool hooks_ran = false;
    for (int place = 0; place < delivery->count; place++) {
        struct queues *queues = &delivery->channels[place];
        if (queues->lists && (volumes[place].arcs || volumes[place].messages)) {
            lists_deliver(queues->lists, reader, report);
            hooks_ran |= queues->channel.declared->receive != NULL;
        } else if (queues->lists) {
            lists_drop(queues->lists);
        }
    }
    return hooks_ran;
}

static void add_counts(void *into, const void *other, const void *count) {
    for (int place = 0; place < *(const int *)count; place++)
        ((int64_t *)into)[place] += ((const int64_t *)other)[place];
}

/* Returns whether there were any. */
static bool deliver_sends(struct delivery *delivery, const struct channel_volume *volumes, bool recount,
                          struct delivery_report *report) {
    int64_t totals[BSP_MAX_DECLARED];
    for (int place = 0; place < delivery->count; place++) {
        struct sends *sends = delivery->channels[place].sends;
        totals[place] = !sends ? 0 : recount ? sends_count(sends) : volumes[place].messages;
    }
    if (recount)
        network_reduce(delivery->network, totals, (size_t)delivery->count * sizeof *totals, add_counts,
                       &delivery->count);
    bool any = false;
    for (int place = 0; place < delivery->count; place++) {
        if (totals[place])
            sends_deliver(delivery->channels[place].sends, totals[place],
                          take_arrived(delivery, place, SENDS), report);
        any |= totals[place] != 0;
    }
    return any;
}

/* A `receive` hook may change what was asked for, and may send. So answers come before lists, and sends
 * after. */
struct delivery_report delivery_run(struct delivery *delivery, const struct channel_volume *volumes,
                                    uint32_t kept_back, const struct list_reader *reader) {
    struct delivery_report report = {0};
    delivery->kept_back = kept_back;
    deliver_answers_and_broadcasts(delivery, volumes, &report);
    bool hooks_ran = deliver_lists(delivery, volumes, reader, &report);
    struct delivery_rest rest = {.has_sends = deliver_sends(delivery, volumes, hooks_ran, &report)};
    for (int place = 0; place < delivery->count; place++) {
        struct channel *channel = &delivery->channels[place].channel;
        rest.handed_over += channel_count_handed_over(channel);
        rest.pulls_late |= channel->late;
        if (channel->open && channel->mailbox.recorded)
            rest.unread += volumes[place].arcs / delivery->network->ranks->size;
    }
    delivery->rest = rest;
    return report;
}

void delivery_save(struct delivery *delivery, struct snapshot *snapshot) {
    for (int place = 0; place < delivery->count; place++) {
        struct queues *queues = &delivery->channels[place];
        channel_save(&queues->channel, snapshot);
        if (queues->sends)
            sends_save(queues->sends, snapshot);
        if (queues->asks)
            asks_save(queues->asks, snapshot);
        if (queues->lists)
            lists_save(queues->lists, snapshot);
        if (queues->groups)
            groups_save(queues->groups, snapshot);
    }
}

void delivery_restore(struct delivery *delivery, slot_t slot, const struct snapshot_item *item) {
    struct queues *queues = &delivery->channels[item->channel];
    if (item->kind == SNAPSHOT_SENDS)
        sends_restore(queues->sends, item);
    else if (item->kind == SNAPSHOT_ASKS || item->kind == SNAPSHOT_ANSWERS)
        asks_restore(queues->asks, slot, item);
    else if (item->kind == SNAPSHOT_LISTS)
        lists_restore(queues->lists, item);
    else if (item->kind == SNAPSHOT_JOINS)
        groups_restore(queues->groups, slot, item);
    else
        channel_restore(&queues->channel, slot, item);
}
