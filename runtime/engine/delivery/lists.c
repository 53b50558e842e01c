#include "engine/delivery/lists.h"

#include "base/bytes.h"
#include "base/memory.h"
#include "base/sort.h"
#include "engine/delivery/pull.h"
#include "engine/delivery/push.h"

enum { RECEIVERS_PER_TASK = 32 };

/* In queues, transfers and checkpoints, a list is this and then its items, padded so that the next header is
 * aligned. A list of neighbours travels as their weights, if the view has any, and then their ids. */
struct list_header {
    bsp_id to, from; /* a broadcast goes `to` its sender */
    uint64_t count;
    uint64_t is_broadcast;
};

struct list_queue {
    size_t item_size;
    struct buffer lists;
    int64_t sent; /* those that are no broadcasts */
    struct thread_gap gap;
};

struct lists {
    struct channel *channel;
    struct pull_plan *plan;
    struct network *network;
    const struct arcs *out;
    bool of_neighbors;
    size_t item_size;
    int threads;
    struct list_queue *queues;
    struct buffer held; /* pointers to the blocks that hold the items of the lists that were delivered */
};

struct lists *lists_new(struct channel *channel, struct pull_plan *plan, struct network *network) {
    const struct arcs *out = &channel->view->ways[BSP_OUT];
    bool of_neighbors = channel->declared->type == BSP_NEIGHBORS;
    size_t item_size =
        of_neighbors ? sizeof(bsp_id) + (out->weights ? sizeof(double) : 0) : channel->declared->size;
    int threads = team_size(channel->team);
    struct lists *lists = NEW(struct lists, 1);
    *lists = (struct lists){
        channel,      plan,      network, out,
        of_neighbors, item_size, threads, .queues = NEW_ZEROED(struct list_queue, (size_t)threads)};
    for (int thread = 0; thread < threads; thread++)
        lists->queues[thread].item_size = item_size;
    return lists;
}

void lists_free(struct lists *lists) {
    if (!lists)
        return;
    for (int thread = 0; thread < lists->threads; thread++)
        buffer_free(&lists->queues[thread].lists);
    lists_release(lists);
    memory_free(lists->queues);
    memory_free(lists);
}

struct list_queue *lists_queue(struct lists *lists, int thread) {
    return &lists->queues[thread];
}

static size_t bytes_of(const struct list_header *header, size_t item_size) {
    size_t items = header->count * item_size;
    return sizeof *header + items + -items % alignof(max_align_t);
}

/* Returns the room for the items. */
static char *put_header(struct buffer *to, const struct list_header *header, size_t item_size) {
    size_t size = bytes_of(header, item_size);
    char *at = buffer_extend(to, size);
    memset(at + size - alignof(max_align_t), 0, alignof(max_align_t));
    return mempcpy(at, header, sizeof *header);
}

void list_queue_add(struct list_queue *queue, bsp_id from, const bsp_id *to, const void *items,
                    size_t count) {
    struct list_header header = {to ? *to : from, from, count, !to};
    copy_item(put_header(&queue->lists, &header, queue->item_size), items, count * queue->item_size);
    queue->sent += to != NULL;
}

int64_t lists_count_sent(const struct lists *lists) {
    int64_t sent = 0;
    for (int thread = 0; thread < lists->threads; thread++)
        sent += lists->queues[thread].sent;
    return sent;
}

/* Takes the buffer. */
static void hold(struct lists *lists, struct buffer *items) {
    BUFFER_PUSH(&lists->held, char *, items->data);
    *items = (struct buffer){0};
}

void lists_release(struct lists *lists) {
    buffer_free_blocks(&lists->held);
}

void lists_drop(struct lists *lists) {
    for (int thread = 0; senders_count(lists->channel->senders).vertices && thread < lists->threads; thread++)
        lists->queues[thread].lists.size = 0;
    channel_finish_broadcasts(lists->channel, false);
}

/* A list that other ranks may need. */
struct leaving {
    struct list_header header;
    const void *items; /* NULL for the sender's neighbours */
    slot_t sender;
};

/* One superstep's delivery. */
struct list_delivery {
    struct lists *lists;
    const struct list_reader *reader;
    struct delivery_report *report;
    struct rank_finder owners; /* of the receivers */
    struct slot_list pulled;   /* for a `receive` hook: those that have received in a round that pulled */
    bool pulling;
    struct buffer leaving; /* struct leaving */
    size_t *latest;        /* for each rank: one plus the place of the latest list that went there */
};

static bsp_list *outbox_of(const struct channel *channel, slot_t slot) {
    return (bsp_list *)channel->mailbox.outbox.values + slot;
}

static void note_leaving(struct list_delivery *delivery, const struct list_header *header, const void *items,
                         slot_t sender) {
    if (delivery->lists->network->ranks->size > 1)
        BUFFER_PUSH(&delivery->leaving, struct leaving, (struct leaving){*header, items, sender});
}

static void take_sent_list(struct list_delivery *delivery, const struct list_header *header) {
    struct channel *channel = delivery->lists->channel;
    slot_t slot = graph_own_slot(channel->graph, header->to);
    if (slot == ID_ABSENT)
        report_missing(delivery->report, "sent a list to", header->to);
    else
        channel_accept(channel, slot, &(bsp_list){header->from, header->count, header + 1, ID_ABSENT});
}

static void open_own_neighbors(struct list_delivery *delivery) {
    const struct channel *channel = delivery->lists->channel;
    const struct arcs *out = delivery->lists->out;
    struct slot_list senders = *senders_list(channel->senders);
    for (size_t i = 0; i < senders.count; i++) {
        slot_t sender = senders.slots[i];
        bsp_list list = {channel->graph->ids[sender], (size_t)arcs_degree(out, sender),
                         out->targets + out->offsets[sender], sender};
        *outbox_of(channel, sender) = list;
        note_leaving(delivery, &(struct list_header){list.from, list.from, list.count, true}, NULL, sender);
    }
}

static void open_queue(struct list_delivery *delivery, struct list_queue *queue) {
    const struct channel *channel = delivery->lists->channel;
    const struct graph *graph = channel->graph;
    for (size_t at = 0; at < queue->lists.size;) {
        const struct list_header *header = (const struct list_header *)(queue->lists.data + at);
        slot_t sender = graph_own_slot(graph, header->from);
        if (header->is_broadcast)
            *outbox_of(channel, sender) = (bsp_list){header->from, header->count, header + 1, ID_ABSENT};
        if (!header->is_broadcast)
            rank_finder_ask(&delivery->owners, header->to);
        if (header->is_broadcast ||
            (graph->ranks->size > 1 && graph_own_slot(graph, header->to) == ID_ABSENT))
            note_leaving(delivery, header, header + 1, sender);
        else
            take_sent_list(delivery, header);
        at += bytes_of(header, queue->item_size);
    }
    hold(delivery->lists, &queue->lists);
    queue->sent = 0;
}

/* Returns the bytes that it took. */
static size_t post_to(const struct lists *lists, const struct leaving *list, int rank) {
    const struct arcs *out = lists->out;
    size_t count = list->header.count;
    char *items = put_header(&lists->network->transfer.out[rank], &list->header, lists->item_size);
    lists->network->traffic.messages++;
    if (list->items) {
        copy_item(items, list->items, count * lists->item_size);
    } else {
        const bsp_id *ids_by_slot = lists->channel->graph->ids;
        int64_t first = out->offsets[list->sender];
        bsp_id *ids = out->weights ? mempcpy(items, out->weights + first, count * sizeof(double)) : items;
        for (size_t i = 0; i < count; i++)
            ids[i] = ids_by_slot[out->targets[first + (int64_t)i]];
    }
    return bytes_of(&list->header, lists->item_size);
}

static void post_round(struct list_delivery *delivery, size_t *next) {
    const struct lists *lists = delivery->lists;
    const struct graph *graph = lists->channel->graph;
    const struct arcs *arcs = lists->channel->push_arcs;
    size_t most = transfer_round_bytes(graph->ranks);
    for (size_t posted = 0; posted < most && *next < BUFFER_COUNT(&delivery->leaving, struct leaving);) {
        const struct leaving *list = &BUFFER_ITEMS(&delivery->leaving, struct leaving)[(*next)++];
        if (!list->header.is_broadcast) {
            posted += post_to(lists, list, rank_finder_find(&delivery->owners, list->header.to));
            continue;
        }
        for (int64_t arc = arcs_local_ends(arcs)[list->sender]; arc < arcs->offsets[list->sender + 1];
             arc++) {
            int rank = graph->owners[arcs->targets[arc] - graph->owned];
            if (delivery->latest[rank] != *next)
                posted += post_to(lists, list, rank);
            delivery->latest[rank] = *next;
        }
    }
}

/* Turns a list's ids into slots where they lie. One that this rank does not know gets the spare slot.
 * Without weights they are sorted, as an own vertex's are. */
static const void *neighbors_as_slots(const struct lists *lists, struct list_header *header) {
    const struct graph *graph = lists->channel->graph;
    char *ids = (char *)(header + 1) + (lists->out->weights ? header->count * sizeof(double) : 0);
    for (size_t i = 0; i < header->count; i++) {
        slot_t slot = id_map_find(&graph->slot_of, LOAD(bsp_id, ids + i * sizeof(bsp_id)));
        slot = LESSER(slot, graph->slots);
        memcpy(ids + i * sizeof slot, &slot, sizeof slot);
    }
    if (!lists->out->weights)
        sort_u32((slot_t *)ids, header->count, (slot_t *)ids + header->count);
    return ids;
}

static void open_arrivals(struct list_delivery *delivery, struct buffer *in) {
    struct lists *lists = delivery->lists;
    struct channel *channel = lists->channel;
    for (size_t at = 0; at < in->size;) {
        struct list_header *header = (struct list_header *)(in->data + at);
        at += bytes_of(header, lists->item_size);
        if (!header->is_broadcast) {
            take_sent_list(delivery, header);
            continue;
        }
        slot_t mirror = id_map_find(&channel->graph->slot_of, header->from);
        const void *items = lists->of_neighbors ? neighbors_as_slots(lists, header) : header + 1;
        *outbox_of(channel, mirror) =
            (bsp_list){header->from, header->count, items, lists->of_neighbors ? mirror : ID_ABSENT};
        slot_list_add_one(senders_list(channel->senders), mirror);
        channel->mailbox.outbox.sent[mirror] = 1;
    }
    if (in->size && !channel->declared->receive)
        hold(lists, in);
}

static void sort_into_inboxes(void *channel, int thread) {
    channel_take_handed_over(channel, thread, false);
}

static struct slot_list receivers_of(void *context, int thread) {
    const struct list_delivery *delivery = context;
    if (delivery->pulling)
        return thread ? (struct slot_list){0} : delivery->pulled;
    return delivery->lists->channel->threads[thread].records.receivers;
}

static void read_lists(void *context, int thread, const slot_t *slots, size_t count) {
    const struct list_delivery *delivery = context;
    struct channel *channel = delivery->lists->channel;
    delivery->reader->read(delivery->reader->context, thread, channel->place, slots, count);
    mailbox_wipe(&channel->mailbox, slots, count, false);
}

static void read_at_once(struct list_delivery *delivery, int64_t arcs) {
    struct channel *channel = delivery->lists->channel;
    slot_t owned = channel->graph->owned;
    bool parallel = team_pays(channel->team, arcs + (int64_t)channel_count_handed_over(channel));
    team_each(channel->team, parallel, sort_into_inboxes, channel);
    channel_clear_handed_over(channel);
    delivery->pulled.count = 0;
    if (delivery->pulling)
        delivery->pulled.count = bytes_find(channel->mailbox.received, 0, owned, UINT8_MAX, true,
                                            slot_list_reserve(&delivery->pulled, owned));
    team_run_slots(channel->team,
                   &(struct slot_task){read_lists, receivers_of, delivery, RECEIVERS_PER_TASK, parallel});
    channel_close(channel);
}

/* Brings the lists that have been opened to their vertices. With a `receive` hook, those read them at
 * once. */
static void spread(struct list_delivery *delivery, enum arc_part part) {
    struct channel *channel = delivery->lists->channel;
    struct slot_list senders = *senders_list(channel->senders);
    int64_t arcs = 0;
    for (size_t i = 0; i < senders.count; i++)
        arcs += arcs_degree(channel->push_arcs, senders.slots[i]);
    delivery->pulling = pull_is_cheaper(channel, arcs, false);
    report_mode(delivery->report, delivery->pulling);
    channel_open(channel);
    if (delivery->pulling)
        pull_broadcasts(channel, delivery->lists->plan, part);
    else
        push_listed_broadcasts(channel, senders);
    channel_finish_broadcasts(channel, delivery->pulling);
    if (channel->declared->receive)
        read_at_once(delivery, arcs);
}

void lists_deliver(struct lists *lists, const struct list_reader *reader, struct delivery_report *report) {
    struct channel *channel = lists->channel;
    struct transfer *transfer = &lists->network->transfer;
    bool at_once = channel->declared->receive;
    struct list_delivery delivery = {lists, reader, report, graph_rank_finder(channel->graph),
                                     .latest = NEW_ZEROED(size_t, (size_t)transfer->ranks->size)};
    if (lists->of_neighbors)
        open_own_neighbors(&delivery);
    for (int thread = 0; thread < lists->threads; thread++)
        open_queue(&delivery, &lists->queues[thread]);
    rank_finder_fetch(&delivery.owners, transfer);
    if (at_once)
        spread(&delivery, PART_LOCAL);
    for (size_t next = 0;
         transfer_goes_on(transfer, next < BUFFER_COUNT(&delivery.leaving, struct leaving));) {
        post_round(&delivery, &next);
        transfer_run(transfer);
        for (int rank = 0; rank < transfer->ranks->size; rank++)
            open_arrivals(&delivery, &transfer->in[rank]);
        if (at_once)
            spread(&delivery, PART_REMOTE);
    }
    if (at_once) {
        lists_release(lists);
    } else {
        spread(&delivery, PART_ALL);
    }
    rank_finder_forget(&delivery.owners);
    slot_list_free(&delivery.pulled);
    buffer_free(&delivery.leaving);
    memory_free(delivery.latest);
}

void lists_save(const struct lists *lists, struct snapshot *snapshot) {
    struct buffer records = {0};
    for (const struct list_queue *queue = lists->queues; queue < lists->queues + lists->threads; queue++) {
        for (size_t at = 0, size; at < queue->lists.size; at += size) {
            const struct list_header *header = (const struct list_header *)(queue->lists.data + at);
            size = bytes_of(header, lists->item_size);
            memcpy(snapshot_record(&records, header->to, size), header, size);
        }
    }
    snapshot_add_records(snapshot, SNAPSHOT_LISTS, lists->channel->place, &records);
}

void lists_restore(struct lists *lists, const struct snapshot_item *item) {
    const struct list_header *header = (const struct list_header *)item->bytes;
    list_queue_add(lists->queues, header->from, header->is_broadcast ? NULL : &header->to, header + 1,
                   header->count);
}
