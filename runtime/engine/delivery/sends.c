#include "engine/delivery/sends.h"

#include "base/memory.h"
#include "engine/delivery/channel.h"
#include "exchange/queue.h"

enum { LEAST_TABLE_SLOTS = 1 << 16 };

struct send_queue {
    struct queue by_id;

    /* Small messages to the slots below `table_slots` are combined in a table, without hashing. */
    slot_t table_slots;
    struct slot_list listed;
    uint8_t *present;
    bsp_number *table;
    struct thread_gap gap;
};

struct sends {
    struct channel *channel;
    struct network *network;
    int threads;
    struct send_queue *queues;
};

struct sends *sends_new(struct channel *channel, struct network *network, bool combining) {
    const struct graph *graph = channel->graph;
    int threads = team_size(channel->team);
    struct queue empty = {.size = channel->mailbox.size,
                          .combine = combining ? channel->mailbox.combine : NULL};
    /* The threads' tables stay small beside the arcs. */
    int64_t room = GREATER(graph->out.offsets[graph->owned] / 2 / threads, LEAST_TABLE_SLOTS);
    slot_t table_slots =
        empty.combine && empty.size <= sizeof(bsp_number) ? (slot_t)LESSER(graph->slots, room) : 0;
    struct sends *sends = NEW(struct sends, 1);
    *sends = (struct sends){channel, network, threads, NEW(struct send_queue, (size_t)threads)};
    for (int thread = 0; thread < threads; thread++)
        sends->queues[thread] = (struct send_queue){empty, .table_slots = table_slots};
    return sends;
}

void sends_free(struct sends *sends) {
    if (!sends)
        return;
    for (struct send_queue *queue = sends->queues; queue < sends->queues + sends->threads; queue++) {
        queue_free(&queue->by_id);
        memory_free(queue->listed.slots);
        memory_free(queue->present);
        memory_free(queue->table);
    }
    memory_free(sends->queues);
    memory_free(sends);
}

struct send_queue *sends_queue(struct sends *sends, int thread) {
    return &sends->queues[thread];
}

static __attribute__((noinline)) void add_to_table(struct send_queue *queue, slot_t slot,
                                                   const void *message) {
    if (!queue->table) {
        queue->listed.slots = NEW(slot_t, queue->table_slots);
        queue->present = NEW_ZEROED(uint8_t, queue->table_slots);
        queue->table = NEW(bsp_number, queue->table_slots);
    }
    queue->present[slot] = 1;
    queue->listed.slots[queue->listed.count++] = slot;
    copy_item(&queue->table[slot], message, queue->by_id.size);
}

static __attribute__((noinline)) void add_by_id(struct send_queue *queue, bsp_id to, const void *message) {
    queue_add(&queue->by_id, to, message);
}

void send_queue_add(struct send_queue *queue, bsp_id to, slot_t slot, const void *message) {
    if (slot >= queue->table_slots)
        add_by_id(queue, to, message);
    else if (queue->table && queue->present[slot])
        queue->by_id.combine(&queue->table[slot], message);
    else
        add_to_table(queue, slot, message);
}

/* They are combined already, and whatever takes them from the queue combines them with the rest. */
static void empty_table(struct send_queue *queue, const bsp_id *ids) {
    for (size_t i = 0; i < queue->listed.count; i++) {
        slot_t slot = queue->listed.slots[i];
        queue->present[slot] = 0;
        queue_append(&queue->by_id, ids[slot], &queue->table[slot]);
    }
    queue->listed.count = 0;
}

int64_t sends_count(struct sends *sends) {
    size_t count = 0;
    for (struct send_queue *queue = sends->queues; queue < sends->queues + sends->threads; queue++) {
        if (queue->listed.count)
            empty_table(queue, sends->channel->graph->ids);
        count += queue_count(&queue->by_id);
    }
    return (int64_t)count;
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

void sends_deliver(struct sends *sends, int64_t total, struct delivery_report *report) {
    struct network *network = sends->network;
    const struct graph *graph = sends->channel->graph;
    struct destination here = {sends->channel, report};
    struct queue leaving = {.size = sends->queues->by_id.size, .combine = sends->queues->by_id.combine};
    bool alone = network->ranks->size == 1;
    report_mode(report, false);
    channel_open(sends->channel);
    for (int thread = 0; thread < sends->threads; thread++) {
        struct queue *queue = &sends->queues[thread].by_id;
        for (size_t i = 0; i < queue_count(queue); i++) {
            if (alone || graph_own_slot(graph, queue_id(queue, i)) != ID_ABSENT)
                arrive(&here, queue_id(queue, i), queue_message(queue, i));
            else
                queue_add(&leaving, queue_id(queue, i), queue_message(queue, i));
        }
        queue_clear(queue);
    }
    bool one_round = (size_t)total * (sizeof(int64_t) + leaving.size) < transfer_round_bytes(network->ranks);
    const struct nodes *relays = leaving.combine && network->nodes.relaying ? &network->nodes : NULL;
    if (!alone)
        queue_send(&leaving, &(struct queue_route){graph->partition, relays, &network->transfer, one_round,
                                                   arrive, &here});
    queue_free(&leaving);
}

void sends_save(const struct sends *sends, struct snapshot *snapshot) {
    struct buffer records = {0};
    for (int thread = 0; thread < sends->threads; thread++) {
        const struct queue *queue = &sends->queues[thread].by_id;
        for (size_t i = 0; i < queue_count(queue); i++)
            copy_item(snapshot_record(&records, queue_id(queue, i), queue->size), queue_message(queue, i),
                      queue->size);
    }
    snapshot_add_records(snapshot, SNAPSHOT_SENDS, sends->channel->place, &records);
}

/* A combiner may need more alignment than the item has. */
void sends_restore(struct sends *sends, const struct snapshot_item *item) {
    struct message_room message;
    copy_item(message.bytes, item->bytes, item->size);
    add_by_id(sends->queues, item->id, message.bytes);
}
