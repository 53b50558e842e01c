#include "engine/delivery/sends.h"

#include "base/bytes.h"
#include "engine/delivery/tables.h"
#include "exchange/queue.h"

/* Hashing a message for a mirror costs as much as a table's pass over that many slots. */
enum { FRONT_MESSAGES = 1024, SLOTS_FOR_A_HASH = 32 };

struct send_queue {
    bsp_queue_ front;
    const struct sends *sends;
    int thread;
    size_t count;       /* the messages that have left the front in this superstep */
    size_t hashed;      /* those of them that went to mirrors by id */
    bool tabling;       /* they now go to the thread's table */
    struct queue by_id; /* those for other ranks, and large ones */
    struct thread_gap gap;
};

struct sends {
    struct channel *channel;
    struct network *network;
    bool large;
    size_t most_untabled;
    int threads;
    struct send_queue *queues;
};

struct sends *sends_new(struct channel *channel, struct network *network, bool combining) {
    const struct mailbox *mailbox = &channel->mailbox;
    int threads = team_size(channel->team);
    struct queue empty = {.size = mailbox->size,
                          .combiner = combining ? mailbox->combiner : (struct combiner){0}};
    size_t slots = channel->graph->slots;
    struct sends *sends = NEW(struct sends, 1);
    *sends = (struct sends){channel,         network,
                            mailbox->sparse, combiner_exists(empty.combiner) ? slots + slots / 4 : SIZE_MAX,
                            threads,         NEW(struct send_queue, (size_t)threads)};
    for (int thread = 0; thread < threads; thread++)
        sends->queues[thread] = (struct send_queue){.sends = sends, thread, .by_id = empty};
    return sends;
}

void sends_free(struct sends *sends) {
    if (!sends)
        return;
    for (struct send_queue *queue = sends->queues; queue < sends->queues + sends->threads; queue++) {
        memory_free(queue->front.slots);
        memory_free(queue->front.messages);
        queue_free(&queue->by_id);
    }
    memory_free(sends->queues);
    memory_free(sends);
}

struct send_queue *sends_queue(struct sends *sends, int thread) {
    return &sends->queues[thread];
}

bsp_queue_ *send_queue_front(struct send_queue *queue) {
    return &queue->front;
}

/* Leaves those for own vertices. */
static void part_with_mirrors(struct send_queue *queue) {
    const struct graph *graph = queue->sends->channel->graph;
    bsp_queue_ *front = &queue->front;
    char *messages = front->messages;
    size_t kept = 0, size = queue->by_id.size;
    for (size_t i = 0; i < front->count; i++) {
        if (front->slots[i] >= graph->owned) {
            queue_add(&queue->by_id, graph->ids[front->slots[i]], messages + i * size);
        } else if (kept++ < i) {
            front->slots[kept - 1] = front->slots[i];
            copy_item(messages + (kept - 1) * size, messages + i * size, size);
        }
    }
    queue->hashed += front->count - kept;
    front->count = kept;
}

static void empty_front(struct send_queue *queue) {
    struct channel *channel = queue->sends->channel;
    bsp_queue_ *front = &queue->front;
    queue->count += front->count;
    queue->tabling |= GREATER(queue->count, queue->hashed * SLOTS_FOR_A_HASH) > queue->sends->most_untabled;
    if (queue->tabling) {
        channel->kernels->accept(tables_use(channel, queue->thread), front->slots, front->messages,
                                 front->count, NULL);
    } else {
        if (channel->graph->slots > channel->graph->owned)
            part_with_mirrors(queue);
        handover_add(channel->handovers[SENT], queue->thread, front->slots, front->messages, front->count);
    }
    front->count = 0;
}

static __attribute__((noinline)) void make_room(struct send_queue *queue) {
    if (queue->front.capacity)
        empty_front(queue);
    else
        queue->front = (bsp_queue_){NEW(slot_t, FRONT_MESSAGES),
                                    memory_new(FRONT_MESSAGES, queue->by_id.size), 0, FRONT_MESSAGES};
}

static __attribute__((noinline)) void add_by_id(struct send_queue *queue, bsp_id to, const void *message) {
    queue_add(&queue->by_id, to, message);
}

void send_queue_add(struct send_queue *queue, bsp_id to, slot_t slot, const void *message) {
    bsp_queue_ *front = &queue->front;
    if (slot == ID_ABSENT)
        slot = id_map_find(&queue->sends->channel->graph->slot_of, to);
    if (UNLIKELY(slot == ID_ABSENT || queue->sends->large)) {
        add_by_id(queue, to, message);
        return;
    }
    if (UNLIKELY(front->count == front->capacity))
        make_room(queue);
    size_t place = front->count++;
    front->slots[place] = slot;
    copy_item((char *)front->messages + place * queue->by_id.size, message, queue->by_id.size);
}

int64_t sends_count(struct sends *sends) {
    size_t count = 0;
    for (struct send_queue *queue = sends->queues; queue < sends->queues + sends->threads; queue++) {
        if (queue->front.count)
            empty_front(queue);
        count += queue->count + queue_count(&queue->by_id);
    }
    return (int64_t)count;
}

/* NULL unless the queue has put messages there. */
static struct mailbox *table_of(const struct send_queue *queue) {
    return queue->tabling && queue->count ? &queue->sends->channel->threads[queue->thread].table : NULL;
}

/* A table has one message for each mirror, so those of the `last` need not be found again. */
static void take_tabled_mirrors(struct mailbox *table, const struct graph *graph, struct queue *leaving,
                                bool last) {
    slot_t slots[BATCH];
    for (slot_t first = graph->owned, end; first < graph->slots; first = end) {
        end = first + LESSER(BATCH, graph->slots - first);
        size_t count = bytes_find(table->received, first, end, 1, true, slots);
        for (size_t i = 0; i < count; i++) {
            slot_t slot = slots[i];
            (last ? queue_add_last : queue_add)(leaving, graph->ids[slot], table->inbox + slot * table->size);
            table->received[slot] = 0;
            if (table->empty)
                copy_item(table->inbox + slot * table->size, table->empty, table->size);
        }
    }
}

/* A thread that has sent much is likely to do so again, and then starts with its table. */
static void end_superstep(struct sends *sends, struct queue *leaving) {
    const struct graph *graph = sends->channel->graph;
    for (int thread = sends->threads - 1; thread >= 0; thread--) {
        struct send_queue *queue = &sends->queues[thread];
        if (table_of(queue))
            take_tabled_mirrors(table_of(queue), graph, leaving, !thread);
        queue->tabling &= queue->count > graph->slots / 2;
        queue->count = queue->hashed = 0;
    }
}

struct destination {
    struct channel *channel;
    struct delivery_report *report;
};

static void arrive(void *context, int64_t id, const void *message) {
    const struct destination *to = context;
    slot_t slot = graph_own_slot(to->channel->graph, id);
    if (slot == ID_ABSENT)
        report_missing(to->report, "sent a message to", id);
    else
        channel_accept(to->channel, slot, message);
}

static const struct nodes *relays_for(const struct sends *sends) {
    return combiner_exists(sends->queues->by_id.combiner) && sends->network->nodes.relaying
               ? &sends->network->nodes
               : NULL;
}

/* Those that go ahead pass no relay, and may have been packed in vain. */
bool sends_pack(const struct sends *sends) {
    enum { MOST_AHEAD = 1 << 12, MOST_PAST_RELAYS = 1 << 6 };
    const struct graph *graph = sends->channel->graph;
    struct queue leaving = {.size = sends->queues->by_id.size, .combiner = sends->queues->by_id.combiner};
    size_t count = 0;
    for (const struct send_queue *queue = sends->queues; queue < sends->queues + sends->threads; queue++)
        count += table_of(queue) ? MOST_AHEAD + 1 : queue_count(&queue->by_id);
    if (count > (relays_for(sends) ? MOST_PAST_RELAYS : MOST_AHEAD) ||
        count * (sizeof(int64_t) + leaving.size) > transfer_round_bytes(graph->ranks))
        return false;
    for (int thread = 0; thread < sends->threads; thread++) {
        const struct queue *queue = &sends->queues[thread].by_id;
        for (size_t i = 0; i < queue_count(queue); i++)
            if (graph_own_slot(graph, queue_id(queue, i)) == ID_ABSENT)
                queue_add(&leaving, queue_id(queue, i), queue_message(queue, i));
    }
    bool packed = queue_pack(
        &leaving, &(struct queue_route){graph_rank_finder(graph), .transfer = &sends->network->transfer});
    queue_free(&leaving);
    return packed;
}

void sends_deliver(struct sends *sends, int64_t total, bool arrived, struct delivery_report *report) {
    struct network *network = sends->network;
    const struct graph *graph = sends->channel->graph;
    struct destination here = {sends->channel, report};
    struct queue leaving = {.size = sends->queues->by_id.size, .combiner = sends->queues->by_id.combiner};
    bool alone = network->ranks->size == 1;
    report_mode(report, false);
    channel_open(sends->channel);
    tables_empty(sends->channel);
    for (int thread = 0; thread < sends->threads; thread++) {
        struct queue *queue = &sends->queues[thread].by_id;
        for (size_t i = 0; i < queue_count(queue); i++) {
            if (alone || graph_own_slot(graph, queue_id(queue, i)) != ID_ABSENT)
                arrive(&here, queue_id(queue, i), queue_message(queue, i));
            else if (!arrived)
                queue_add(&leaving, queue_id(queue, i), queue_message(queue, i));
        }
        queue_clear(queue);
    }
    end_superstep(sends, &leaving);
    bool one_round = (size_t)total * (sizeof(int64_t) + leaving.size) < transfer_round_bytes(network->ranks);
    struct queue_route route = {
        graph_rank_finder(graph), relays_for(sends), &network->transfer, one_round, arrive, &here};
    if (arrived)
        queue_unpack(leaving.size, &route);
    else if (!alone)
        queue_send(&leaving, &route);
    queue_free(&leaving);
}

void sends_save(const struct sends *sends, struct snapshot *snapshot) {
    const struct graph *graph = sends->channel->graph;
    struct handover *handover = sends->channel->handovers[SENT];
    size_t size = sends->channel->mailbox.size;
    struct buffer records = {0};
    handover_count(handover);
    for (int thread = 0; thread < sends->threads; thread++) {
        const struct send_queue *queue = &sends->queues[thread];
        const struct mailbox *table = table_of(queue);
        const struct lane *lane;
        for (size_t i = 0; i < queue_count(&queue->by_id); i++)
            copy_item(snapshot_record(&records, queue_id(&queue->by_id, i), size),
                      queue_message(&queue->by_id, i), size);
        for (slot_t slot = 0; table && slot < graph->slots; slot++)
            if (table->received[slot])
                copy_item(snapshot_record(&records, graph->ids[slot], size), table->inbox + slot * size,
                          size);
        for (int number = 0; (lane = handover_lane(handover, thread, number)); number++)
            for (size_t i = 0; i < lane->count; i++)
                copy_item(snapshot_record(&records, graph->ids[lane->slots[i]], size),
                          lane->messages + i * size, size);
    }
    snapshot_add_records(snapshot, SNAPSHOT_SENDS, sends->channel->place, &records);
}

/* A combiner may need more alignment than the item has. */
void sends_restore(struct sends *sends, const struct snapshot_item *item) {
    struct message_room message;
    copy_item(message.bytes, item->bytes, item->size);
    add_by_id(sends->queues, item->id, message.bytes);
}
