/* The calls of bsprun.h that read the graph, and those that ask to change it. */
#include "engine/compute/change.h"
#include "engine/compute/worker.h"
#include "graph/shrink/roots.h"

/* Enough for the vertex's edges either way, since the array must not move during its turn. */
ALWAYS_INLINE const double *ones_for(struct worker *worker, slot_t slot) {
    const struct arcs *ways = worker->instance->view.ways;
    size_t most = (size_t)GREATER(arcs_degree(&ways[BSP_OUT], slot), arcs_degree(&ways[BSP_IN], slot));
    while (BUFFER_COUNT(&worker->ones, double) <= most)
        BUFFER_PUSH(&worker->ones, double, 1);
    return BUFFER_ITEMS(&worker->ones, double);
}

static const double *weights_in_order(struct worker *worker, bsp_direction direction, slot_t slot) {
    const struct arcs *arcs = &worker->instance->view.ways[direction];
    const double *given = arcs->weights + arcs->offsets[slot];
    const uint32_t *order =
        edge_order_of(worker->instance->edge_order, worker->caller.thread, direction, slot);
    if (!order)
        return given;
    size_t count = (size_t)arcs_degree(arcs, slot);
    double *weights = scratch_take(&worker->scratch, slot, count * sizeof *weights);
    for (size_t i = 0; i < count; i++)
        weights[i] = given[order[i]];
    return weights;
}

ALWAYS_INLINE const double *weights_of(struct worker *worker, bsp_direction direction, slot_t slot) {
    return worker->instance->view.ways[direction].weights ? weights_in_order(worker, direction, slot)
                                                          : ones_for(worker, slot);
}

/* The next vertex's row is likely to follow, so its ids are fetched meanwhile. */
static const bsp_id *gather_ids(struct worker *worker, slot_t slot, const struct arcs *arcs,
                                const slot_t *row, size_t count) {
    bsp_id *restrict neighbors = scratch_take(&worker->scratch, slot, count * sizeof *neighbors);
    const bsp_id *ids = worker->caller.batch.ids;
    const slot_t *later = arcs->targets + arcs->offsets[slot] + ARCS_PADDING;
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch(&ids[later[i]]);
        neighbors[i] = ids[row[i]];
    }
    return neighbors;
}

bsp_edge_list bsp_edges_(bsp_batch_ *batch, uint32_t index, bsp_direction direction) {
    struct worker *worker = worker_of(batch);
    const struct instance *instance = worker->instance;
    if (direction != BSP_OUT && direction != BSP_IN) {
        bsp_misuse_(batch, index, "bsp_edges", 0);
        batch->last_row = batch->votes; /* any address but NULL */
        return (bsp_edge_list){0};
    }
    const struct arcs *arcs = &instance->view.ways[direction];
    struct neighbors row = edge_order_with_ids(instance->edge_order, worker->caller.thread, direction, index);
    size_t count = (size_t)arcs_degree(arcs, index);
    const bsp_id *neighbors = row.ids ? row.ids : gather_ids(worker, index, arcs, row.slots, count);
    batch->last_row = row.slots;
    bool has_states = direction == BSP_OUT && worker->program->declared->edge_size;
    return (bsp_edge_list){count, neighbors, weights_of(worker, direction, index),
                           has_states ? edge_states_of(instance->edge_states, index) : NULL};
}

const uint32_t *bsp_out_row_(bsp_batch_ *batch, uint32_t index) {
    const struct worker *worker = worker_of(batch);
    return edge_order_neighbors(worker->instance->edge_order, worker->caller.thread, BSP_OUT, index);
}

/* The vertex stands in for the neighbour that it lacks. */
const uint32_t *bsp_no_edge_(bsp_batch_ *batch, uint32_t index) {
    bsp_misuse_(batch, index, "bsp_neighbor", 0);
    worker_of(batch)->last_neighbor = index;
    return &worker_of(batch)->last_neighbor;
}

bsp_id bsp_neighbor_(bsp_batch_ *batch, uint32_t index, int64_t edge) {
    struct worker *worker = worker_of(batch);
    if (edge >= 0 && edge < arcs_degree(&worker->instance->view.ways[BSP_OUT], index)) {
        worker->last_neighbor = bsp_out_row_(batch, index)[edge];
        return batch->ids[worker->last_neighbor];
    }
    return batch->ids[*bsp_no_edge_(batch, index)];
}

const double *bsp_weights_(bsp_batch_ *batch, uint32_t index) {
    return weights_of(worker_of(batch), BSP_OUT, index);
}

bsp_edge bsp_origin_(bsp_batch_ *batch, uint32_t index, int64_t edge) {
    const struct worker *worker = worker_of(batch);
    const struct instance *instance = worker->instance;
    const struct arcs *out = &instance->view.ways[BSP_OUT];
    if (edge < 0 || edge >= arcs_degree(out, index)) {
        bsp_misuse_(batch, index, "bsp_origin", 0);
        return (bsp_edge){batch->ids[index], batch->ids[index], 0};
    }
    const uint32_t *order = edge_order_of(instance->edge_order, worker->caller.thread, BSP_OUT, index);
    int64_t arc = out->offsets[index] + (order ? order[edge] : edge);
    struct origin_ids ends = origin_of(instance->settings.origins, instance->graph, out, index, arc);
    return (bsp_edge){ends.lesser, ends.greater, arcs_weight(out, arc)};
}

double bsp_out_weight_(bsp_batch_ *batch, uint32_t index) {
    const struct arcs *out = &worker_of(batch)->instance->view.ways[BSP_OUT];
    if (!out->weights)
        return (double)arcs_degree(out, index);
    double sum = 0;
    for (int64_t arc = out->offsets[index]; arc < out->offsets[index + 1]; arc++)
        sum += out->weights[arc];
    return sum;
}

double bsp_value_(bsp_batch_ *batch, uint32_t index) {
    const struct worker *worker = worker_of(batch);
    if (worker->program->declared->view & BSP_VALUES)
        return worker->instance->graph->values[index];
    bsp_misuse_(batch, index, "bsp_value", 0);
    return NAN;
}

bsp_common bsp_intersect_(bsp_batch_ *batch, uint32_t index, const bsp_list *list) {
    struct worker *worker = worker_of(batch);
    const struct instance *instance = worker->instance;
    slot_t sender = list->sender_;
    if (sender >= instance->graph->slots) {
        bsp_misuse_(batch, index, "bsp_intersect", 0);
        return (bsp_common){.sender_edge = -1};
    }
    worker->last_neighbor = sender;
    return intersect(worker->intersector, index, list);
}

void bsp_change_(bsp_batch_ *batch, uint32_t index, int kind, bsp_id source, bsp_id target, double weight) {
    struct worker *worker = worker_of(batch);
    unsigned view = worker->program->declared->view;
    if (worker->hook == OTHER_HOOK)
        bsp_misuse_(batch, index, "changing the graph", 0);
    else if (view & (BSP_ORIENTED | BSP_RECIPROCITY))
        bsp_misuse_(batch, index, "a change of the graph", 0);
    else if (!isfinite(weight) || (weight < 0 && view & BSP_NONNEGATIVE))
        bsp_misuse_(batch, index, "bsp_add_edge", 0);
    else
        BUFFER_PUSH(&worker->changes, struct change,
                    (struct change){kind, source, target, view_is_weighted(view) ? weight : 1});
    worker->lost_weight |= kind == BSP_ADD_EDGE_ && !view_is_weighted(view) && weight != 1;
}

void bsp_merge_(bsp_batch_ *batch, uint32_t index, bsp_id into, uint32_t slot) {
    struct worker *worker = worker_of(batch);
    const struct graph *graph = worker->instance->graph;
    const bsp_program *declared = worker->program->declared;
    unsigned shape = declared->view & (BSP_UNDIRECTED | BSP_SIMPLE | BSP_ORIENTED | BSP_RECIPROCITY);
    if (shape != (BSP_UNDIRECTED | BSP_SIMPLE) || declared->edge_size ||
        program_reads_edge_columns(worker->program) || worker->hook || worker->last_merged == index) {
        bsp_misuse_(batch, index, "bsp_merge_into", 0);
        return;
    }
    worker->last_merged = index;
    slot = slot == UINT32_MAX ? graph_own_slot(graph, into) : slot;
    if (slot < graph->owned)
        BUFFER_PUSH(&worker->near_merges, struct near_merge, (struct near_merge){index, slot});
    else
        BUFFER_PUSH(&worker->far_merges, struct far_pointer, (struct far_pointer){into, index});
}
