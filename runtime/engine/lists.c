/* Messages of any length. Their items stay where they were written or received, and a bsp_list that points
 * to them is delivered like any other message without a combiner. A broadcast list goes to a rank once. */
#include "engine/state.h"

enum { RECEIVERS_PER_TASK = 32, LEAST_ARCS_FOR_THREADS = 1 << 10 };

/* A list of neighbours travels as their weights, if the view has any, and then their ids. */
static size_t item_size(const struct stage *stage, const struct channel *channel) {
    if (channel->declared->type == BSP_LIST)
        return channel->declared->size;
    return sizeof(int64_t) + (stage->view.ways[BSP_OUT].weights ? sizeof(double) : 0);
}

size_t list_bytes(const struct stage *stage, const struct channel *channel,
                  const struct list_header *header) {
    size_t unit = alignof(max_align_t);
    return sizeof *header + (header->count * item_size(stage, channel) + unit - 1) / unit * unit;
}

static char *put_header(struct buffer *to, const struct stage *stage, const struct channel *channel,
                        const struct list_header *header) {
    size_t size = list_bytes(stage, channel, header);
    char *at = buffer_extend(to, size);
    memset(at + size - alignof(max_align_t), 0, alignof(max_align_t));
    return mempcpy(at, header, sizeof *header);
}

void lists_post(struct worker *worker, int place, const struct list_header *header, const void *items) {
    const struct stage *stage = &worker->engine->stage;
    const struct channel *channel = &stage->channels[place];
    copy_item(put_header(&worker->posted[place].lists, stage, channel, header), items,
              header->count * channel->declared->size);
    worker->posted[place].sent_lists += !header->is_broadcast;
}

void bsp_post_list_(bsp_batch_ *batch, uint32_t index, int channel, const bsp_id *to, const void *items,
                    size_t item_size, size_t count) {
    struct worker *worker = worker_of(batch);
    const struct engine *engine = worker->engine;
    bool fits = is_declared_channel(engine, channel) && batch->ports[channel].type == BSP_LIST &&
                engine->program->channels[channel].size == item_size && !engine->receiving;
    if (fits)
        lists_post(worker, channel,
                   &(struct list_header){to ? *to : batch->ids[index], batch->ids[index], count, !to}, items);
    else
        bsp_misuse_(batch, index, to ? "bsp_send_list" : "bsp_broadcast_list", channel);
}

struct delivery {
    struct engine *engine;
    struct channel *channel;
    int place;
    struct buffer leaving; /* struct leaving */
    struct slot_list *receivers;
    size_t *stamps; /* for each rank: the latest list that went there, by number */
};

/* A list that other ranks may need. */
struct leaving {
    struct list_header header;
    const void *items; /* NULL for the sender's neighbours */
    slot_t sender;
};

static bsp_list *outbox_of(const struct channel *channel, slot_t slot) {
    return (bsp_list *)channel->mailbox.outbox.values + slot;
}

static void note_leaving(struct delivery *delivery, const struct list_header *header, const void *items,
                         slot_t sender) {
    if (delivery->engine->ranks->size > 1)
        BUFFER_PUSH(&delivery->leaving, struct leaving, (struct leaving){*header, items, sender});
}

static void take_sent_list(struct delivery *delivery, const struct list_header *header) {
    slot_t slot = graph_own_slot(delivery->engine->stage.graph, header->to);
    if (slot == ID_ABSENT)
        complain_of_absence(delivery->engine->stage.workers, "sent a list to", header->to);
    else
        channel_accept(delivery->engine, delivery->channel, slot,
                       &(bsp_list){header->from, header->count, header + 1, NO_VERTEX});
}

static void open_own_lists(struct delivery *delivery, struct buffer *kept) {
    const struct engine *engine = delivery->engine;
    const struct stage *stage = &engine->stage;
    struct channel *channel = delivery->channel;
    const struct arcs *out = &stage->view.ways[BSP_OUT];
    for (size_t i = 0; channel->declared->type == BSP_NEIGHBORS && i < channel->mailbox.outbox.senders.count;
         i++) {
        slot_t sender = channel->mailbox.outbox.senders.slots[i];
        bsp_list list = {stage->graph->ids[sender], (size_t)arcs_degree(out, sender),
                         out->targets + out->offsets[sender], sender};
        *outbox_of(channel, sender) = list;
        note_leaving(delivery, &(struct list_header){list.from, list.from, list.count, true}, NULL, sender);
    }
    for (int thread = 0; thread < engine->threads; thread++) {
        struct posted *posted = &stage->workers[thread].posted[delivery->place];
        for (size_t at = 0; at < posted->lists.size;) {
            const struct list_header *header = (const struct list_header *)(posted->lists.data + at);
            slot_t sender = graph_own_slot(stage->graph, header->from);
            if (header->is_broadcast)
                *outbox_of(channel, sender) = (bsp_list){header->from, header->count, header + 1, NO_VERTEX};
            if (header->is_broadcast ||
                partition_owner(stage->graph->partition, header->to) != engine->ranks->rank)
                note_leaving(delivery, header, header + 1, sender);
            else
                take_sent_list(delivery, header);
            at += list_bytes(stage, channel, header);
        }
        BUFFER_PUSH(kept, struct buffer, posted->lists);
        posted->lists = (struct buffer){0};
        posted->sent_lists = 0;
    }
}

/* Returns the bytes that it took. */
static size_t post_to(struct delivery *delivery, const struct leaving *list, int rank) {
    const struct stage *stage = &delivery->engine->stage;
    const struct arcs *out = &stage->view.ways[BSP_OUT];
    size_t count = list->header.count;
    char *items = put_header(&delivery->engine->transfer.out[rank], stage, delivery->channel, &list->header);
    delivery->engine->traffic.messages++;
    if (list->items) {
        copy_item(items, list->items, count * delivery->channel->declared->size);
    } else {
        int64_t first = out->offsets[list->sender];
        int64_t *ids = out->weights ? mempcpy(items, out->weights + first, count * sizeof(double)) : items;
        for (size_t i = 0; i < count; i++)
            ids[i] = stage->graph->ids[out->targets[first + (int64_t)i]];
    }
    return list_bytes(stage, delivery->channel, &list->header);
}

static void post_round(struct delivery *delivery, size_t *next) {
    const struct graph *graph = delivery->engine->stage.graph;
    const struct arcs *arcs = push_arcs(&delivery->engine->stage, delivery->channel);
    size_t most = transfer_round_bytes(graph->ranks);
    for (size_t posted = 0; posted < most && *next < BUFFER_COUNT(&delivery->leaving, struct leaving);) {
        const struct leaving *list = &BUFFER_ITEMS(&delivery->leaving, struct leaving)[(*next)++];
        if (!list->header.is_broadcast) {
            posted += post_to(delivery, list, partition_owner(graph->partition, list->header.to));
            continue;
        }
        for (int64_t arc = arcs_local_ends(arcs)[list->sender]; arc < arcs->offsets[list->sender + 1];
             arc++) {
            int rank = graph->owners[arcs->targets[arc] - graph->owned];
            if (delivery->stamps[rank] != *next)
                posted += post_to(delivery, list, rank);
            delivery->stamps[rank] = *next;
        }
    }
}

/* Turns a list's ids into slots where they lie. One that this rank does not know gets the spare slot.
 * Without weights they are sorted, as an own vertex's are. */
static const void *neighbors_as_slots(const struct stage *stage, struct list_header *header) {
    char *ids =
        (char *)(header + 1) + (stage->view.ways[BSP_OUT].weights ? header->count * sizeof(double) : 0);
    for (size_t i = 0; i < header->count; i++) {
        slot_t slot = id_map_find(&stage->graph->slot_of, LOAD(int64_t, ids + i * sizeof(int64_t)));
        slot = LESSER(slot, stage->graph->slots);
        memcpy(ids + i * sizeof slot, &slot, sizeof slot);
    }
    if (!stage->view.ways[BSP_OUT].weights)
        sort_u32((slot_t *)ids, header->count, (slot_t *)ids + header->count);
    return ids;
}

static void open_remote_lists(struct delivery *delivery) {
    const struct stage *stage = &delivery->engine->stage;
    struct channel *channel = delivery->channel;
    for (int rank = 0; rank < delivery->engine->ranks->size; rank++) {
        struct buffer *in = &delivery->engine->transfer.in[rank];
        for (size_t at = 0; at < in->size;) {
            struct list_header *header = (struct list_header *)(in->data + at);
            at += list_bytes(stage, channel, header);
            if (!header->is_broadcast) {
                take_sent_list(delivery, header);
                continue;
            }
            bool of_neighbors = channel->declared->type == BSP_NEIGHBORS;
            slot_t mirror = id_map_find(&stage->graph->slot_of, header->from);
            const void *items = of_neighbors ? neighbors_as_slots(stage, header) : header + 1;
            *outbox_of(channel, mirror) =
                (bsp_list){header->from, header->count, items, of_neighbors ? mirror : NO_VERTEX};
            channel->mailbox.outbox.sent[mirror] = 1;
            channel->mailbox.outbox.senders.slots[channel->mailbox.outbox.senders.count++] = mirror;
        }
        if (in->size && !channel->declared->receive) {
            BUFFER_PUSH(&channel->held, struct buffer, *in);
            *in = (struct buffer){0};
        }
    }
}

static void run_receivers(void *context, int thread, size_t first, size_t last) {
    const struct delivery *delivery = context;
    const struct engine *engine = delivery->engine;
    struct worker *worker = &engine->stage.workers[thread];
    for (size_t i = first; i < last; i++) {
        bsp_vertex vertex = {&worker->batch, delivery->receivers->slots[i], BSP_STAY_};
        scratch_end_turn(&worker->scratch);
        size_t count;
        const bsp_list *lists = inbox_collect(worker, delivery->channel, vertex.index_, &count);
        delivery->channel->declared->receive(
            &vertex, states_array(engine->stage.states) + vertex.index_ * engine->options->program.state_size,
            lists, count);
        if (vertex.vote_)
            bsp_misuse_(&worker->batch, vertex.index_, "a vote or a broadcast", 0);
    }
    mailbox_wipe(&delivery->channel->mailbox, delivery->receivers->slots + first, last - first, false);
}

/* Brings the lists that have been opened to their vertices, and has those read them if they do so at once. */
static void spread_lists(struct delivery *delivery, enum arc_part part) {
    struct engine *engine = delivery->engine;
    struct channel *channel = delivery->channel;
    int64_t arcs = 0;
    for (size_t i = 0; i < channel->mailbox.outbox.senders.count; i++)
        arcs += arcs_degree(push_arcs(&engine->stage, channel), channel->mailbox.outbox.senders.slots[i]);
    bool pulling = pull_is_cheaper(engine, channel, arcs);
    engine->mode = GREATER(engine->mode, pulling ? STEP_PULL : STEP_PUSH);
    if (pulling)
        pull_part(engine, channel, part);
    else
        push_from(engine, channel, 0, arcs);
    channel_finish_spread(engine, channel, pulling);
    if (!channel->declared->receive)
        return;
    workers_brief(engine);
    engine->receiving = true;
    team_run(engine->stage.team, &(struct task){run_receivers, delivery, delivery->receivers->count,
                                                RECEIVERS_PER_TASK, arcs > LEAST_ARCS_FOR_THREADS, NULL});
    engine->receiving = false;
    delivery->receivers->count = 0;
    channel_close_inbox(channel);
}

void lists_deliver(struct engine *engine, int place) {
    struct stage *stage = &engine->stage;
    struct channel *channel = &stage->channels[place];
    bool at_once = channel->declared->receive;
    struct delivery delivery = {engine, channel, place,
                                .receivers = at_once ? schedule_suspend_waking(stage->schedule) : NULL,
                                .stamps = NEW_ZEROED(size_t, (size_t)engine->ranks->size)};
    struct buffer kept = {0};

    open_own_lists(&delivery, at_once ? &kept : &channel->held);
    if (at_once)
        spread_lists(&delivery, PART_LOCAL);
    for (size_t next = 0;
         transfer_goes_on(&engine->transfer, next < BUFFER_COUNT(&delivery.leaving, struct leaving));) {
        post_round(&delivery, &next);
        transfer_run(&engine->transfer);
        open_remote_lists(&delivery);
        if (at_once)
            spread_lists(&delivery, PART_REMOTE);
    }
    if (!at_once)
        spread_lists(&delivery, PART_ALL);
    schedule_resume_waking(stage->schedule);
    buffers_free(BUFFER_ITEMS(&kept, struct buffer), BUFFER_COUNT(&kept, struct buffer));
    buffer_free(&delivery.leaving);
    memory_free(delivery.stamps);
}
