#include "engine/delivery/draws.h"

#include "base/memory.h"
#include "ranks/query.h"

/* An answer's fraction, where it names no neighbour. */
enum { NO_EDGE = -1, NOT_HERE = -2 };

struct draws {
    struct channel *channel;
    struct edge_order *order;
    struct network *network;
    const slot_t *neighbors; /* the own rows in order of id, from the first delivery on */
    double *bounds;          /* with weights, for each of those: the fraction at which the next one starts */
    struct buffer *far;      /* for each thread, slot_t: those that have asked for a vertex of no own slot */
};

struct draws *draws_new(struct channel *channel, struct edge_order *order, struct network *network) {
    struct draws *draws = NEW(struct draws, 1);
    *draws = (struct draws){channel, order, network,
                            .far = NEW_ZEROED(struct buffer, (size_t)team_size(channel->team))};
    return draws;
}

void draws_free(struct draws *draws) {
    if (!draws)
        return;
    buffers_free(draws->far, (size_t)team_size(draws->channel->team));
    memory_free(draws->bounds);
    memory_free(draws);
}

/* The last edge with a weight ends at exactly 1. In a row without one, all bounds are 0. */
static void find_bounds(void *context, int thread, slot_t first, slot_t last) {
    const struct draws *draws = context;
    const struct arcs *arcs = draws->channel->push_arcs;
    for (slot_t slot = first; slot < last; slot++) {
        size_t count = (size_t)arcs_degree(arcs, slot);
        const double *weights = arcs->weights + arcs->offsets[slot];
        const uint32_t *order =
            edge_order_of(draws->order, thread, draws->channel->declared->direction, slot);
        double *bounds = draws->bounds + arcs->offsets[slot], greatest = 0, sum = 0;
        for (size_t i = 0; i < count; i++)
            greatest = GREATER(greatest, weights[i]);
        for (size_t i = 0; i < count; i++)
            bounds[i] = sum += greatest > 0 ? weights[order[i]] / greatest : 0;
        for (size_t i = 0; sum > 0 && i < count; i++)
            bounds[i] /= sum;
    }
}

static void sort_rows(struct draws *draws) {
    const struct channel *channel = draws->channel;
    draws->neighbors = edge_order_all_neighbors(draws->order, channel->team, channel->declared->direction);
    if (!channel->declared->weight || !channel->push_arcs->weights)
        return;
    draws->bounds = NEW(double, (size_t)channel->push_arcs->offsets[channel->graph->owned]);
    team_run_stripes(channel->team, find_bounds, draws);
}

/* The arc at that fraction of a row, or else NO_EDGE or NOT_HERE. */
ALWAYS_INLINE int64_t find_arc(const struct draws *draws, slot_t slot, double fraction) {
    if (slot == ID_ABSENT)
        return NOT_HERE;
    const int64_t *offsets = draws->channel->push_arcs->offsets;
    int64_t arc = offsets[slot], end = offsets[slot + 1];
    if (!draws->bounds)
        arc += (int64_t)(fraction * (double)(end - arc));
    for (int64_t count = draws->bounds ? end - arc : 0; count; count /= 2)
        arc += draws->bounds[arc + count / 2] <= fraction ? count - count / 2 : 0;
    return arc < end ? arc : NO_EDGE;
}

/* For at most BATCH questions, in place. Each loop has one lookup, so that its cache misses overlap. */
static void answer(const struct draws *draws, bsp_draw_ *asked, size_t count) {
    const struct graph *graph = draws->channel->graph;
    const int64_t *offsets = draws->channel->push_arcs->offsets;
    slot_t slots[BATCH];
    int64_t arcs[BATCH];
    for (size_t i = 0; i < count; i++)
        id_map_fetch(&graph->slot_of, asked[i].vertex);
    for (size_t i = 0; i < count; i++) {
        slots[i] = graph_own_slot(graph, asked[i].vertex);
        __builtin_prefetch(offsets + LESSER(slots[i], graph->owned));
    }
    for (size_t i = 0; i < count; i++) {
        arcs[i] = find_arc(draws, slots[i], fabs(asked[i].fraction));
        __builtin_prefetch(draws->neighbors + GREATER(arcs[i], 0));
    }
    for (size_t i = 0; i < count; i++) {
        slots[i] = arcs[i] < 0 ? 0 : draws->neighbors[arcs[i]];
        __builtin_prefetch(graph->ids + slots[i]);
    }
    for (size_t i = 0; i < count; i++)
        asked[i] = arcs[i] < 0 ? (bsp_draw_){asked[i].vertex, (double)arcs[i]}
                               : (bsp_draw_){graph->ids[slots[i]], 0};
}

static bsp_draw_ *question_of(const struct draws *draws, slot_t asker) {
    return (bsp_draw_ *)draws->channel->mailbox.outbox.values + asker;
}

/* The sign of a question's fraction says so, since a snapshot keeps that. */
void draws_expect_change(struct draws *draws) {
    const struct channel *channel = draws->channel;
    senders_mark(channel->senders);
    for (slot_t asker = 0; asker < channel->graph->owned; asker++)
        if (channel->mailbox.outbox.sent[asker])
            question_of(draws, asker)->fraction = -fabs(question_of(draws, asker)->fraction);
}

/* It fills the inboxes itself, since the kernels' `accept` makes a walk about a tenth slower. */
static void answer_near(void *context, int thread, const slot_t *askers, size_t count) {
    struct draws *draws = context;
    struct channel *channel = draws->channel;
    bsp_draw_ asked[BATCH], *inbox = (bsp_draw_ *)channel->mailbox.inbox;
    for (size_t i = 0; i < count; i++)
        asked[i] = *question_of(draws, askers[i]);
    answer(draws, asked, count);
    struct waker *waker = schedule_waker(channel->schedule, thread);
    uint8_t *flags = waker->flags, *received = channel->mailbox.received;
    slot_t *next = waker_begin(waker, count);
    for (size_t i = 0; i < count; i++) {
        slot_t asker = askers[i];
        if (UNLIKELY(asked[i].fraction == NOT_HERE)) {
            BUFFER_PUSH(&draws->far[thread], slot_t, asker);
        } else if (!is_closed(flags, asker)) {
            inbox[asker] = asked[i];
            received[asker] = 1;
            next = wake(flags, asker, next);
        }
    }
    waker_end(waker, next);
}

static struct slot_list askers_of(void *draws, int thread) {
    return senders_of_thread(((const struct draws *)draws)->channel->senders, thread);
}

static void answer_rank(const void *draws, const void *question, void *room) {
    bsp_draw_ asked = LOAD(bsp_draw_, question);
    answer(draws, &asked, 1);
    memcpy(room, &asked, sizeof asked);
}

/* Collective. */
static void answer_far(struct draws *draws, struct delivery_report *report) {
    struct channel *channel = draws->channel;
    struct transfer *transfer = &draws->network->transfer;
    for (int thread = 1; thread < team_size(channel->team); thread++) {
        buffer_append(draws->far, draws->far[thread].data, draws->far[thread].size);
        draws->far[thread].size = 0;
    }
    const slot_t *askers = BUFFER_ITEMS(draws->far, slot_t);
    size_t count = BUFFER_COUNT(draws->far, slot_t);
    bsp_draw_ *asked = NEW(bsp_draw_, count);
    bsp_id *ids = NEW(bsp_id, count);
    for (size_t i = 0; i < count; i++)
        ids[i] = (asked[i] = *question_of(draws, askers[i])).vertex;
    int *owners = rank_finder_find_all(graph_rank_finder(channel->graph), transfer, ids, count);
    query_run(transfer,
              &(struct query){count, owners, asked, sizeof *asked, sizeof *asked, answer_rank, draws}, asked);
    draws->network->traffic.messages += 2 * (int64_t)count;
    for (size_t i = 0; i < count; i++)
        if (asked[i].fraction == NOT_HERE && !signbit(question_of(draws, askers[i])->fraction))
            report_missing(report, "drew a neighbour of", ids[i]);
        else
            channel_accept(channel, askers[i], &asked[i]);
    draws->far->size = 0;
    memory_free(owners);
    memory_free(ids);
    memory_free(asked);
}

void draws_deliver(struct draws *draws, struct delivery_report *report) {
    struct channel *channel = draws->channel;
    if (!draws->neighbors)
        sort_rows(draws);
    report_mode(report, false);
    channel_open(channel);
    senders_deal(channel->senders);
    int64_t work = (int64_t)senders_count(channel->senders).vertices * WORK_OF_A_TURN;
    team_run_slots(channel->team,
                   &(struct slot_task){answer_near, askers_of, draws, BATCH, team_pays(channel->team, work)});
    answer_far(draws, report);
    channel_finish_broadcasts(channel, false);
}
