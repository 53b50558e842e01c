#include "engine/snapshot.h"

void snapshot_take(struct snapshot *snapshot, struct engine *engine, bool outlasting) {

    const struct stage *stage = &engine->stage;
    snapshot_init(snapshot, stage->graph->ids, stage->graph->owned, outlasting);
    states_save(stage->states, snapshot);
    schedule_save(stage->schedule, snapshot);
    edge_states_save(stage->edge_states, snapshot);
    delivery_save(stage->delivery, snapshot);
}

struct restoring {
    struct engine *engine;
    const struct id_map *removed;
};

static void restore_item(void *context, const struct snapshot_item *item) {
    const struct restoring *r = context;
    struct engine *engine = r->engine;
    int64_t id = item->id;

    if (r->removed && id_map_find(r->removed, id) != ID_ABSENT)
        return;
    struct stage *stage = &engine->stage;
    slot_t slot = graph_own_slot(stage->graph, id);

    schedule_restore(stage->schedule, slot, item);
    states_restore(stage->states, slot, item);
    edge_states_restore(stage->edge_states, slot, item);
    delivery_restore(stage->delivery, slot, item);
}

void snapshot_restore(struct engine *engine, const struct buffer *parts, size_t count,
                      const struct id_map *removed) {
    snapshot_distribute(parts, count, engine->stage.graph->partition, engine->ranks, restore_item,
                        &(struct restoring){engine, removed});
    schedule_rebuild(engine->stage.schedule);
}
