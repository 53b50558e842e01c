#include "engine/save/carried.h"

#include "base/bytes.h"

/* The columns leave out those that are removed. Only a record may be about one. */
static void note_removed(struct carried *carried, const struct graph *graph, const uint8_t *removed) {
    if (!ranks_reduce(graph->ranks, REDUCE_MAX, carried->snapshot.has_records))
        return;
    for (slot_t slot = 0; slot < graph->owned; slot++)
        if (removed[slot])
            id_map_intern(&carried->removed, graph->ids[slot]);
}

void carried_take(struct carried *carried, struct instance *instance, const uint8_t *removed) {
    const struct graph *graph = instance->graph;
    struct slot_list *staying = &carried->staying;
    *carried = (struct carried){0};
    staying->count = bytes_find(removed, 0, graph->owned, 1, false, slot_list_reserve(staying, graph->owned));
    delivery_expect_change(instance->delivery);
    instance_save(instance, &carried->snapshot, staying);
    note_removed(carried, graph, removed);
    instance_free_run(instance);
}

void carried_put_back(struct carried *carried, struct instance *instance) {
    instance_restore(instance, &carried->snapshot.sections, 1, &carried->removed);
    snapshot_free(&carried->snapshot);
    id_map_free(&carried->removed);
    slot_list_free(&carried->staying);
}
