/* Changing the graph: the run is put into a snapshot, the graph is built anew, and the run is put back. */
#include "engine/snapshot.h"
#include "graph/build.h"

void bsp_change_(bsp_batch_ *batch, uint32_t index, int kind, bsp_id source, bsp_id target, double weight) {
    struct worker *worker = worker_of(batch);
    unsigned view = worker->engine->program->view;
    if (view & (BSP_ORIENTED | BSP_RECIPROCITY))
        bsp_misuse_(batch, index, "a change of the graph", 0);
    else if (!isfinite(weight) || (weight < 0 && view & BSP_NONNEGATIVE))
        bsp_misuse_(batch, index, "bsp_add_edge", 0);
    else
        BUFFER_PUSH(&worker->changes, struct change,
                    (struct change){kind, source, target, view_is_weighted(view) ? weight : 1});
}

struct plain_graph plain_graph_of(const struct engine *engine, const uint8_t *dropped,
                                  const int64_t *removed) {
    const struct stage *stage = &engine->stage;
    const struct graph *graph = stage->graph;
    const struct arcs *out = &stage->view.ways[BSP_OUT];
    struct plain_graph plain = {0};
    for (slot_t slot = 0; slot < graph->owned; slot++) {
        int64_t id = graph->ids[slot];
        if (!removed || !removed[slot])
            BUFFER_PUSH(&plain.vertices, struct listed_vertex,
                        (struct listed_vertex){id, graph->values ? graph->values[slot] : NAN});
        for (int64_t arc = out->offsets[slot]; arc < out->offsets[slot + 1]; arc++)
            if ((!dropped || !dropped[arc]) &&
                (!stage->view.symmetric || id <= graph->ids[out->targets[arc]]))
                BUFFER_PUSH(&plain.edges, struct plain_edge,
                            (struct plain_edge){id, graph->ids[out->targets[arc]], arcs_weight(out, arc)});
    }
    return plain;
}

void changes_restage(struct engine *engine, struct plain_graph *plain) {
    const struct graph *given = &engine->load->graph;
    unsigned view = engine->program->view;
    struct dataset dataset = {.facts = {.directed = !engine->stage.view.symmetric, .valued = given->values},
                              .vertices = plain->vertices};
    stage_strike(engine);
    graph_free(&engine->changed_graph);
    const struct plain_edge *edges = BUFFER_ITEMS(&plain->edges, struct plain_edge);
    for (size_t i = 0; i < BUFFER_COUNT(&plain->edges, struct plain_edge); i++)
        edge_list_add(&dataset.edges, edges[i].source, edges[i].target, edges[i].weight);
    buffer_free(&plain->edges);
    struct graph_rules rules = {view_is_simple(view) ? REPEATS_MIN : REPEATS_KEEP, view_is_simple(view),
                                view_is_weighted(view), engine->load->hub_groups};
    graph_build(&engine->changed_graph, &dataset, &rules, given->partition, engine->ranks);
    engine->moment.changed = true;
    stage_plan(engine, &engine->changed_graph);
    stage_set(engine);
}

/* Collective: all threads' changes, and, where edges lead both ways, the removals asked at their far ends. */
static struct buffer collect_changes(struct engine *engine) {
    const struct stage *stage = &engine->stage;
    struct buffer changes = {0};
    for (int thread = 0; thread < engine->threads; thread++)
        buffer_append(&changes, stage->workers[thread].changes.data, stage->workers[thread].changes.size);
    for (size_t i = 0; stage->view.symmetric && i < BUFFER_COUNT(&changes, struct change); i++) {
        struct change change = BUFFER_ITEMS(&changes, struct change)[i];
        SWAP(change.source, change.target);
        if (change.kind == BSP_REMOVE_EDGE_)
            BUFFER_PUSH(
                &engine->network.transfer.out[partition_owner(stage->graph->partition, change.source)],
                struct change, change);
    }
    transfer_run(&engine->network.transfer);
    for (int rank = 0; rank < engine->ranks->size; rank++)
        buffer_append(&changes, engine->network.transfer.in[rank].data,
                      engine->network.transfer.in[rank].size);
    return changes;
}

/* Collective. */
static void mark_removals(struct engine *engine, const struct buffer *changes, uint8_t *dropped,
                          int64_t *removed, struct id_map *removed_ids) {
    const struct graph *graph = engine->stage.graph;
    const struct arcs *out = &engine->stage.view.ways[BSP_OUT];
    for (size_t i = 0; i < BUFFER_COUNT(changes, struct change); i++) {
        struct change change = BUFFER_ITEMS(changes, struct change)[i];
        slot_t row = graph_own_slot(graph, change.source),
               target = id_map_find(&graph->slot_of, change.target);
        if (change.kind == BSP_REMOVE_VERTEX_) {
            removed[row] = true;
            id_map_intern(removed_ids, change.source);
        } else if (change.kind == BSP_REMOVE_EDGE_ && row != ID_ABSENT) {
            for (int64_t arc = arcs_seek(out, row, target);
                 arc < out->offsets[row + 1] && out->targets[arc] == target; arc++)
                dropped[arc] = true;
        }
    }
    graph_share(graph, &engine->network.transfer, removed);
    for (slot_t row = 0; row < graph->owned; row++)
        for (int64_t arc = out->offsets[row]; arc < out->offsets[row + 1]; arc++)
            dropped[arc] |= removed[row] || removed[out->targets[arc]];
    edge_states_drop(engine->stage.edge_states, dropped);
}

void changes_apply(struct engine *engine) {
    const struct stage *stage = &engine->stage;
    struct buffer changes = collect_changes(engine);
    uint8_t *dropped = NEW_ZEROED(uint8_t, (size_t)stage->view.ways[BSP_OUT].offsets[stage->graph->owned]);
    int64_t *removed = NEW_ZEROED(int64_t, stage->graph->slots);
    struct id_map removed_ids = {0};
    mark_removals(engine, &changes, dropped, removed, &removed_ids);
    struct plain_graph plain = plain_graph_of(engine, dropped, removed);
    memory_free(dropped);
    memory_free(removed);
    for (size_t i = 0; i < BUFFER_COUNT(&changes, struct change); i++) {
        struct change change = BUFFER_ITEMS(&changes, struct change)[i];
        if (change.kind == BSP_ADD_VERTEX_)
            BUFFER_PUSH(&plain.vertices, struct listed_vertex, (struct listed_vertex){change.source, NAN});
        else if (change.kind == BSP_ADD_EDGE_)
            BUFFER_PUSH(&plain.edges, struct plain_edge,
                        (struct plain_edge){change.source, change.target, change.weight});
    }
    buffer_free(&changes);

    struct snapshot snapshot;
    snapshot_take(&snapshot, engine, true);
    struct fault pending = stage->workers->fault;
    changes_restage(engine, &plain);
    stage->workers->fault = pending;
    snapshot_restore(engine, &snapshot.sections, 1, &removed_ids);
    snapshot_free(&snapshot);
    id_map_free(&removed_ids);
}
