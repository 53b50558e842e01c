#include "engine/snapshot.h"

enum { CHANNEL_SHIFT = 8, KIND_MASK = 255, FIRST_RECORD_KIND = SNAPSHOT_BUFFERS };

struct record_header {
    int64_t id;
    uint64_t size;
};

static size_t padded(size_t size) {
    return size + -size % sizeof(int64_t);
}

/* Returns the room for the record's bytes. */
static char *add_record(struct buffer *records, int64_t id, size_t size) {
    BUFFER_PUSH(records, struct record_header, (struct record_header){id, size});
    return memset(buffer_extend(records, padded(size)), 0, padded(size));
}

/* ---- Taking ---- */

struct taking {
    struct snapshot *snapshot;
    struct engine *engine;
    bool copying;
};

static void add_section(struct taking *taking, enum snapshot_kind kind, int channel, const void *bytes,
                        size_t size) {
    sections_add(&taking->snapshot->sections, kind | (uint32_t)channel << CHANNEL_SHIFT, bytes, size);
}

static void add_column(struct taking *taking, enum snapshot_kind kind, int channel, const void *items,
                       size_t item_size) {
    size_t size = taking->engine->stage.graph->owned * item_size;
    if (taking->copying)
        items = BUFFER_PUSH(&taking->snapshot->owned, void *, memory_copy(items, size, 1));
    add_section(taking, kind, channel, items, size);
}

static void add_records(struct taking *taking, enum snapshot_kind kind, int channel, struct buffer *records) {
    if (records->size)
        add_section(taking, kind, channel, records->data, records->size);
    BUFFER_PUSH(&taking->snapshot->owned, void *, records->data);
    *records = (struct buffer){0};
}

/* A vertex's record is its neighbours' ids, and then the edges' states. */
static void take_edge_states(struct taking *taking) {
    struct stage *stage = &taking->engine->stage;
    size_t size = taking->engine->program->edge_size;
    struct buffer records = {0};
    for (slot_t slot = 0; size && slot < stage->graph->owned; slot++) {
        bsp_edge_list edges = bsp_edges_(&stage->workers->batch, slot, BSP_OUT);
        char *at = add_record(&records, stage->graph->ids[slot], edges.count * (sizeof(bsp_id) + size));
        copy_item(at, edges.neighbors, edges.count * sizeof(bsp_id));
        copy_item(at + edges.count * sizeof(bsp_id), edges.states, edges.count * size);
    }
    add_records(taking, SNAPSHOT_EDGE_STATES, 0, &records);
}

static void take_posted(const struct stage *stage, const struct channel *channel, const struct posted *posted,
                        struct buffer *records) {
    const struct queue *letters = &posted->letters;
    for (size_t i = 0; i < queue_count(letters); i++) {
        int64_t id = queue_id(letters, i);
        if (channel->kind == CHANNEL_LOOKUP)
            memcpy(add_record(records, stage->graph->ids[*(slot_t *)queue_message(letters, i)], sizeof id),
                   &id, sizeof id);
        else
            copy_item(add_record(records, id, letters->size), queue_message(letters, i), letters->size);
    }
    for (size_t at = 0, size; at < posted->lists.size; at += size) {
        const struct list_header *header = (const struct list_header *)(posted->lists.data + at);
        size = list_bytes(stage, channel, header);
        memcpy(add_record(records, header->to, size), header, size);
    }
}

static void take_channel(struct taking *taking, int place) {
    const struct stage *stage = &taking->engine->stage;
    const struct channel *channel = &stage->channels[place];
    if (channel->mail.improving && channel->inbox_ready)
        add_column(taking, SNAPSHOT_BEST_HEARD, place, channel->mail.inbox, channel->inbox_size);
    if (channel->senders.count && channel->kind != CHANNEL_LISTS && channel->kind != CHANNEL_SIGNAL)
        add_column(taking, SNAPSHOT_OUTBOXES, place, channel->mail.outbox, channel->mail.size);
    if (channel->senders.count)
        add_column(taking, SNAPSHOT_SENT, place, channel->mail.sent, 1);
    struct buffer records = {0};
    for (int thread = 0; thread < taking->engine->threads; thread++)
        take_posted(stage, channel, &stage->workers[thread].posted[place], &records);
    add_records(taking,
                channel->kind == CHANNEL_LOOKUP  ? SNAPSHOT_ASKS
                : channel->kind == CHANNEL_LISTS ? SNAPSHOT_LISTS
                                                 : SNAPSHOT_SENDS,
                place, &records);
}

void snapshot_take(struct snapshot *snapshot, struct engine *engine, bool outlasting) {
    *snapshot = (struct snapshot){0};
    struct taking taking = {snapshot, engine, outlasting};
    const struct stage *stage = &engine->stage;
    add_column(&taking, SNAPSHOT_IDS, 0, stage->graph->ids, sizeof(int64_t));
    add_column(&taking, SNAPSHOT_STATES, 0, stage->states, engine->options->program.state_size);
    add_column(&taking, SNAPSHOT_VOTES, 0, stage->flags, 1);
    if (engine->census.flags & (CENSUS_SLEEPERS | CENSUS_DEFERRED))
        add_column(&taking, SNAPSHOT_ALARMS, 0, stage->alarm_keys, sizeof(int64_t));
    struct buffer records = {0};
    for (slot_t slot = 0; stage->has_buffers && slot < stage->graph->owned; slot++)
        if (stage->buffers[slot].size)
            memcpy(add_record(&records, stage->graph->ids[slot], stage->buffers[slot].size),
                   stage->buffers[slot].data, stage->buffers[slot].size);
    add_records(&taking, SNAPSHOT_BUFFERS, 0, &records);
    take_edge_states(&taking);
    for (int place = 0; place < engine->channel_count; place++)
        take_channel(&taking, place);
}

void snapshot_free(struct snapshot *snapshot) {
    buffer_free_blocks(&snapshot->owned);
    buffer_free(&snapshot->sections);
}

/* ---- Putting back ---- */

/* Edges that are no longer there lose their states, and new ones keep their zeros. */
static void restore_edge_states(struct worker *worker, slot_t slot, const char *bytes, size_t size) {
    size_t edge_size = worker->engine->program->edge_size, count = size / (sizeof(bsp_id) + edge_size);
    const bsp_id *neighbors = (const bsp_id *)bytes;
    bsp_edge_list edges = bsp_edges_(&worker->batch, slot, BSP_OUT);
    for (size_t old = 0, now = 0; old < count && now < edges.count;) {
        bsp_id was = neighbors[old], is = edges.neighbors[now];
        if (was == is)
            memcpy((char *)edges.states + now * edge_size, bytes + count * sizeof(bsp_id) + old * edge_size,
                   edge_size);
        old += was <= is;
        now += is <= was;
    }
}

static void restore_item(struct engine *engine, uint32_t tag, int64_t id, const char *bytes, size_t size) {
    struct stage *stage = &engine->stage;
    struct worker *worker = stage->workers;
    int place = (int)(tag >> CHANNEL_SHIFT);
    struct channel *channel = &stage->channels[place];
    slot_t slot = graph_own_slot(stage->graph, id);
    struct message_room message;
    switch ((enum snapshot_kind)(tag & KIND_MASK)) {
    case SNAPSHOT_STATES:
        copy_item(stage->states + slot * size, bytes, size);
        break;
    case SNAPSHOT_VOTES:
        stage->flags[slot] = (uint8_t)*bytes;
        break;
    case SNAPSHOT_ALARMS:
        stage->alarm_keys[slot] = LOAD(int64_t, bytes);
        break;
    case SNAPSHOT_BEST_HEARD:
        channel_open_inbox(engine, channel);
        copy_item(channel->mail.inbox + slot * size, bytes, size);
        break;
    case SNAPSHOT_OUTBOXES:
        copy_item(channel->mail.outbox + slot * size, bytes, size);
        break;
    case SNAPSHOT_SENT:
        if (!*bytes)
            break;
        channel->mail.sent[slot] = 1;
        channel->senders.slots[channel->senders.count++] = slot;
        worker->posted[place].arcs += arcs_degree(push_arcs(stage, channel), slot);
        break;
    case SNAPSHOT_BUFFERS:
        memcpy(bsp_buffer_(&worker->batch, slot, &size, NULL), bytes, size);
        break;
    case SNAPSHOT_EDGE_STATES:
        restore_edge_states(worker, slot, bytes, size);
        break;
    case SNAPSHOT_SENDS:
        copy_item(message.bytes, bytes, size);
        queue_add(&worker->posted[place].letters, id, message.bytes);
        break;
    case SNAPSHOT_ASKS:
        asks_add(&worker->posted[place].letters, LOAD(int64_t, bytes), slot);
        break;
    case SNAPSHOT_LISTS:
        lists_post(worker, place, (const struct list_header *)bytes, bytes + sizeof(struct list_header));
        break;
    default:
        break;
    }
}

struct restoring {
    struct engine *engine;
    const struct id_map *removed;
    struct transfer transfer;
    size_t posted;
};

/* Collective. On the way, a record has its section's tag before it. */
static void exchange_round(struct restoring *r) {
    transfer_run(&r->transfer);
    r->posted = 0;
    for (int rank = 0; rank < r->engine->ranks->size; rank++) {
        const struct buffer *in = &r->transfer.in[rank];
        for (size_t at = 0; at < in->size;) {
            const struct record_header *header =
                (const struct record_header *)(in->data + at + sizeof(uint64_t));
            if (!r->removed || id_map_find(r->removed, header->id) == ID_ABSENT)
                restore_item(r->engine, (uint32_t)LOAD(uint64_t, in->data + at), header->id,
                             (const char *)(header + 1), header->size);
            at += sizeof(uint64_t) + sizeof *header + padded(header->size);
        }
    }
}

static void route_item(struct restoring *r, uint32_t tag, int64_t id, const char *bytes, size_t size) {
    struct buffer *out = &r->transfer.out[partition_owner(r->engine->stage.graph->partition, id)];
    BUFFER_PUSH(out, uint64_t, tag);
    copy_item(add_record(out, id, size), bytes, size);
    r->posted += sizeof(uint64_t) + sizeof(struct record_header) + size;
    if (r->posted >= transfer_round_bytes(r->engine->ranks) && transfer_goes_on(&r->transfer, true))
        exchange_round(r);
}

static void route_part(struct restoring *r, const struct buffer *part) {
    const struct section *ids = sections_find(part, SNAPSHOT_IDS);
    size_t count = ids->size / sizeof(int64_t);
    for (size_t i = 0; i < BUFFER_COUNT(part, struct section); i++) {
        const struct section *section = &BUFFER_ITEMS(part, struct section)[i];
        uint32_t kind = section->tag & KIND_MASK;
        for (size_t v = 0; kind > SNAPSHOT_IDS && kind < FIRST_RECORD_KIND && v < count; v++)
            route_item(r, section->tag, ((const int64_t *)ids->bytes)[v],
                       section->bytes + v * (section->size / count), section->size / count);
        for (size_t at = 0; kind >= FIRST_RECORD_KIND && at < section->size;) {
            const struct record_header *header = (const struct record_header *)(section->bytes + at);
            route_item(r, section->tag, header->id, (const char *)(header + 1), header->size);
            at += sizeof *header + padded(header->size);
        }
    }
}

void snapshot_restore(struct engine *engine, const struct buffer *parts, size_t count,
                      const struct id_map *removed) {
    struct restoring r = {.engine = engine, .removed = removed};
    transfer_init(&r.transfer, engine->ranks);
    for (size_t part = 0; part < count; part++)
        route_part(&r, &parts[part]);
    while (transfer_goes_on(&r.transfer, r.posted))
        exchange_round(&r);
    transfer_free(&r.transfer);
    schedule_from_flags(engine);
}
