#include "engine/save/changes.h"

#include "base/memory.h"
#include "engine/compute/change.h"
#include "engine/save/carried.h"

/* Collective. Where edges lead both ways, the rank of a removed edge's far end must remove it too. */
static void add_far_removals(struct buffer *changes, const struct graph *graph, struct transfer *transfer) {
    struct rank_finder owners = graph_rank_finder(graph);
    for (size_t i = 0; i < BUFFER_COUNT(changes, struct change); i++) {
        struct change change = BUFFER_ITEMS(changes, struct change)[i];
        SWAP(change.source, change.target);
        if (change.kind == BSP_REMOVE_EDGE_ && id_map_find(&graph->slot_of, change.source) != ID_ABSENT)
            BUFFER_PUSH(&transfer->out[rank_finder_find(&owners, change.source)], struct change, change);
    }
    transfer_run(transfer);
    for (int rank = 0; rank < graph->ranks->size; rank++)
        buffer_append(changes, transfer->in[rank].data, transfer->in[rank].size);
}

struct removals {
    uint8_t *arcs;     /* a flag for each own arc of the view */
    uint8_t *vertices; /* and for each own vertex */
};

/* Collective. */
static struct removals find_removals(const struct buffer *changes, const struct graph *graph,
                                     const struct arcs *out, struct transfer *transfer) {
    struct removals removals = {NEW_ZEROED(uint8_t, (size_t)out->offsets[graph->owned]),
                                NEW_ZEROED(uint8_t, graph->owned)};
    int64_t *removed = NEW_ZEROED(int64_t, graph->slots);
    for (size_t i = 0; i < BUFFER_COUNT(changes, struct change); i++) {
        struct change change = BUFFER_ITEMS(changes, struct change)[i];
        slot_t row = graph_own_slot(graph, change.source),
               target = id_map_find(&graph->slot_of, change.target);
        if (change.kind == BSP_REMOVE_VERTEX_) {
            removed[row] = removals.vertices[row] = true;
        } else if (change.kind == BSP_REMOVE_EDGE_ && row != ID_ABSENT) {
            for (int64_t arc = arcs_seek(out, row, target);
                 arc < out->offsets[row + 1] && out->targets[arc] == target; arc++)
                removals.arcs[arc] = true;
        }
    }
    graph_share(graph, transfer, removed);
    for (slot_t row = 0; row < graph->owned; row++)
        for (int64_t arc = out->offsets[row]; arc < out->offsets[row + 1]; arc++)
            removals.arcs[arc] |= removed[row] || removed[out->targets[arc]];
    memory_free(removed);
    return removals;
}

static void make_additions(const struct buffer *changes, struct plain_graph *plain) {
    for (size_t i = 0; i < BUFFER_COUNT(changes, struct change); i++) {
        struct change change = BUFFER_ITEMS(changes, struct change)[i];
        if (change.kind == BSP_ADD_VERTEX_)
            BUFFER_PUSH(&plain->vertices, struct listed_vertex, (struct listed_vertex){change.source, NAN});
        else if (change.kind == BSP_ADD_EDGE_)
            BUFFER_PUSH(&plain->edges, struct plain_edge,
                        (struct plain_edge){change.source, change.target, change.weight});
    }
}

void changes_apply(struct buffer *changes, struct changed_graph *changed, struct instance *instance) {
    struct transfer *transfer = &instance->settings.network->transfer;
    if (instance->view.symmetric)
        add_far_removals(changes, instance->graph, transfer);
    struct removals removals =
        find_removals(changes, instance->graph, &instance->view.ways[BSP_OUT], transfer);
    edge_states_drop(instance->edge_states, removals.arcs);
    struct plain_graph plain = plain_graph_of(instance, removals.arcs, removals.vertices);
    memory_free(removals.arcs);
    make_additions(changes, &plain);
    buffer_free(changes);

    struct carried carried;
    carried_take(&carried, instance, removals.vertices);
    memory_free(removals.vertices);
    changed_graph_install(changed, &plain, changed->origins.of_arcs, instance);
    carried_put_back(&carried, instance);
}
