#include "engine/snapshot.h"

/* ---- Taking ---- */

struct taking {
    struct snapshot *snapshot;
    struct engine *engine;
};

static void take_posted(const struct stage *stage, const struct channel *channel, const struct posted *posted,
                        struct buffer *records) {
    const struct queue *letters = &posted->letters;
    for (size_t i = 0; i < queue_count(letters); i++) {
        int64_t id = queue_id(letters, i);
        if (channel->kind == CHANNEL_LOOKUP)
            memcpy(
                snapshot_record(records, stage->graph->ids[*(slot_t *)queue_message(letters, i)], sizeof id),
                &id, sizeof id);
        else
            copy_item(snapshot_record(records, id, letters->size), queue_message(letters, i), letters->size);
    }
    for (size_t at = 0, size; at < posted->lists.size; at += size) {
        const struct list_header *header = (const struct list_header *)(posted->lists.data + at);
        size = list_bytes(stage, channel, header);
        memcpy(snapshot_record(records, header->to, size), header, size);
    }
}

static void take_channel(struct taking *taking, int place) {
    const struct stage *stage = &taking->engine->stage;
    const struct channel *channel = &stage->channels[place];
    if (channel->mailbox.improving && channel->inbox_ready)
        snapshot_add_column(taking->snapshot, SNAPSHOT_BEST_HEARD, place, channel->mailbox.inbox,
                            channel->mailbox.inbox_size);
    if (channel->mailbox.outbox.senders.count && channel->kind != CHANNEL_LISTS &&
        channel->kind != CHANNEL_SIGNAL)
        snapshot_add_column(taking->snapshot, SNAPSHOT_OUTBOXES, place, channel->mailbox.outbox.values,
                            channel->mailbox.size);
    if (channel->mailbox.outbox.senders.count)
        snapshot_add_column(taking->snapshot, SNAPSHOT_SENT, place, channel->mailbox.outbox.sent, 1);
    struct buffer records = {0};
    for (int thread = 0; thread < taking->engine->threads; thread++)
        take_posted(stage, channel, &stage->workers[thread].posted[place], &records);
    snapshot_add_records(taking->snapshot,
                         channel->kind == CHANNEL_LOOKUP  ? SNAPSHOT_ASKS
                         : channel->kind == CHANNEL_LISTS ? SNAPSHOT_LISTS
                                                          : SNAPSHOT_SENDS,
                         place, &records);
}

void snapshot_take(struct snapshot *snapshot, struct engine *engine, bool outlasting) {

    struct taking taking = {snapshot, engine};
    const struct stage *stage = &engine->stage;
    snapshot_init(snapshot, stage->graph->ids, stage->graph->owned, outlasting);
    states_save(stage->states, snapshot);
    schedule_save(stage->schedule, snapshot);
    edge_states_save(stage->edge_states, snapshot);
    for (int place = 0; place < engine->channel_count; place++)
        take_channel(&taking, place);
}

/* ---- Putting back ---- */

struct restoring {
    struct engine *engine;
    const struct id_map *removed;
};

static void restore_item(void *context, const struct snapshot_item *item) {
    const struct restoring *r = context;
    struct engine *engine = r->engine;
    int64_t id = item->id;
    const char *bytes = item->bytes;
    size_t size = item->size;
    if (r->removed && id_map_find(r->removed, id) != ID_ABSENT)
        return;
    struct stage *stage = &engine->stage;
    struct worker *worker = stage->workers;
    int place = item->channel;
    struct channel *channel = &stage->channels[place];
    slot_t slot = graph_own_slot(stage->graph, id);
    struct message_room message;
    schedule_restore(stage->schedule, slot, item);
    states_restore(stage->states, slot, item);
    edge_states_restore(stage->edge_states, slot, item);
    switch (item->kind) {
    case SNAPSHOT_BEST_HEARD:
        channel_open_inbox(engine, channel);
        copy_item(channel->mailbox.inbox + slot * size, bytes, size);
        break;
    case SNAPSHOT_OUTBOXES:
        copy_item(channel->mailbox.outbox.values + slot * size, bytes, size);
        break;
    case SNAPSHOT_SENT:
        if (!*bytes)
            break;
        channel->mailbox.outbox.sent[slot] = 1;
        channel->mailbox.outbox.senders.slots[channel->mailbox.outbox.senders.count++] = slot;
        worker->posted[place].arcs += arcs_degree(push_arcs(stage, channel), slot);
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

void snapshot_restore(struct engine *engine, const struct buffer *parts, size_t count,
                      const struct id_map *removed) {
    snapshot_distribute(parts, count, engine->stage.graph->partition, engine->ranks, restore_item,
                        &(struct restoring){engine, removed});
    schedule_rebuild(engine->stage.schedule);
}
