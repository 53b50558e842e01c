/* A vertex's edges as its program sees them: in order of id, which is the same at every layout. */
#include "engine/state.h"

enum { LISTS_FETCHED_AHEAD = 2, SLOTS_FETCHED_AHEAD = 96 };

/* The first thread to need these makes them. */
static struct way *ordered_way(struct stage *stage, bsp_direction direction) {
    struct way *way = way_of(stage, direction);
    if (__atomic_load_n(&way->is_ordered, __ATOMIC_ACQUIRE))
        return way;
#pragma omp critical(edge_order)
    if (!way->is_ordered) {
        way->id_order = NEW(uint32_t, (size_t)stage->view.ways[direction].offsets[stage->graph->owned]);
        __atomic_store_n(&way->is_ordered, NEW_ZEROED(uint8_t, stage->graph->owned), __ATOMIC_RELEASE);
    }
    return way;
}

static __attribute__((noinline)) void sort_by_id(struct worker *worker, const struct arcs *arcs, slot_t slot,
                                                 uint32_t *order) {
    const struct stage *stage = &worker->engine->stage;
    size_t degree = (size_t)arcs_degree(arcs, slot);
    const slot_t *targets = arcs->targets + arcs->offsets[slot];
    struct keyed *items = buffer_reserve(&worker->sorting, 2 * degree * sizeof *items);
    for (size_t i = 0; i < degree; i++)
        items[i] = (struct keyed){sort_key_of(stage->graph->ids[targets[i]]), i};
    sort_keyed(items, degree, items + degree);
    for (size_t i = 0; i < degree; i++)
        order[i] = (uint32_t)items[i].value;
}

const uint32_t *edges_in_id_order(struct worker *worker, bsp_direction direction, slot_t slot) {
    struct stage *stage = &worker->engine->stage;
    const struct way *way = ordered_way(stage, direction);
    uint32_t *order = way->id_order + stage->view.ways[direction].offsets[slot];
    if (!way->is_ordered[slot]) {
        sort_by_id(worker, &stage->view.ways[direction], slot, order);
        way->is_ordered[slot] = 1;
    }
    return order;
}

bsp_edge_list bsp_edges_(bsp_batch_ *batch, uint32_t index, bsp_direction direction) {
    struct worker *worker = worker_of(batch);
    const struct stage *stage = &worker->engine->stage;
    if (direction != BSP_OUT && direction != BSP_IN) {
        bsp_misuse_(batch, index, "bsp_edges", 0);
        return (bsp_edge_list){0};
    }
    const struct arcs *arcs = &stage->view.ways[direction];
    const uint32_t *order = edges_in_id_order(worker, direction, index);
    int64_t first = arcs->offsets[index];
    size_t count = (size_t)arcs_degree(arcs, index), edge_size = worker->engine->program->edge_size;
    bsp_id *neighbors = scratch_take(worker, index, count * sizeof *neighbors);
    double *weights = scratch_take(worker, index, count * sizeof *weights);
    for (size_t i = 0; i < count; i++) {
        neighbors[i] = batch->ids[arcs->targets[first + order[i]]];
        weights[i] = arcs_weight(arcs, first + order[i]);
    }
    return (bsp_edge_list){count, neighbors, weights,
                           direction == BSP_OUT && edge_size ? stage->edge_states + (size_t)first * edge_size
                                                             : NULL};
}

bsp_id bsp_neighbor_(bsp_batch_ *batch, uint32_t index, int64_t edge) {
    struct worker *worker = worker_of(batch);
    const struct arcs *out = &worker->engine->stage.view.ways[BSP_OUT];
    if (edge >= 0 && edge < arcs_degree(out, index)) {
        worker->last_neighbor =
            out->targets[out->offsets[index] + edges_in_id_order(worker, BSP_OUT, index)[edge]];
        return batch->ids[worker->last_neighbor];
    }
    bsp_misuse_(batch, index, "bsp_neighbor", 0);
    return batch->ids[index];
}

double bsp_out_weight_(bsp_batch_ *batch, uint32_t index) {
    const struct arcs *out = &worker_of(batch)->engine->stage.view.ways[BSP_OUT];
    if (!out->weights)
        return (double)arcs_degree(out, index);
    double sum = 0;
    for (int64_t arc = out->offsets[index]; arc < out->offsets[index + 1]; arc++)
        sum += out->weights[arc];
    return sum;
}

double bsp_value_(bsp_batch_ *batch, uint32_t index) {
    const struct engine *engine = worker_of(batch)->engine;
    if (engine->program->view & BSP_VALUES)
        return engine->stage.graph->values[index];
    bsp_misuse_(batch, index, "bsp_value", 0);
    return NAN;
}

/* The marks stay until another vertex needs them, so a vertex pays once for all its lists. */
static void mark_edges(struct worker *worker, slot_t slot) {
    const struct stage *stage = &worker->engine->stage;
    const struct arcs *out = &stage->view.ways[BSP_OUT];
    if (!worker->marks)
        worker->marks = NEW_ZEROED(uint32_t, (size_t)stage->graph->slots + 1);
    if (worker->marked != NO_VERTEX)
        for (int64_t arc = out->offsets[worker->marked]; arc < out->offsets[worker->marked + 1]; arc++)
            worker->marks[out->targets[arc]] = 0;
    const uint32_t *order = edges_in_id_order(worker, BSP_OUT, slot);
    for (uint32_t place = 0; place < arcs_degree(out, slot); place++)
        worker->marks[out->targets[out->offsets[slot] + order[place]]] = place + 1;
    worker->marked = slot;
}

/* The weights of an own vertex's list lie beside its arcs; those of a received one, just before it. */
static const double *weights_of(const struct stage *stage, const bsp_list *list, slot_t sender) {
    const struct arcs *out = &stage->view.ways[BSP_OUT];
    return sender < stage->graph->owned ? out->weights + out->offsets[sender]
                                        : (const double *)list->items - list->count;
}

bsp_common bsp_intersect_(bsp_batch_ *batch, uint32_t index, const bsp_list *list) {
    struct worker *worker = worker_of(batch);
    const struct stage *stage = &worker->engine->stage;
    slot_t sender = list->sender_;
    if (sender >= stage->graph->slots) {
        bsp_misuse_(batch, index, "bsp_intersect", 0);
        return (bsp_common){.sender_edge = -1};
    }
    if ((uintptr_t)list >= (uintptr_t)worker->lists_begin &&
        (uintptr_t)(list + LISTS_FETCHED_AHEAD) < (uintptr_t)worker->lists_end)
        for (size_t at = 0; at < LESSER(list[LISTS_FETCHED_AHEAD].count, SLOTS_FETCHED_AHEAD);
             at += 64 / sizeof(slot_t))
            __builtin_prefetch((const slot_t *)list[LISTS_FETCHED_AHEAD].items + at);
    if (worker->marked != index)
        mark_edges(worker, index);
    size_t room = list->count + ARCS_PADDING;
    double *weights = buffer_reserve(&worker->common, room * (sizeof *weights + sizeof(uint32_t)));
    uint32_t *edges = (uint32_t *)(weights + room);
    const struct arcs *out = &stage->view.ways[BSP_OUT];
    const slot_t *slots = list->items;
    bsp_common common = {.edges = edges, .sender_edge = -1, .sender_weight = 1};
    slot_t last = arcs_degree(out, index) ? out->targets[out->offsets[index + 1] - 1] : 0;
    if (sender <= last)
        common.sender_edge = (int64_t)worker->marks[sender] - 1;
    worker->last_neighbor = sender;
    if (!out->weights) {
        common.count = stage->find_marked(worker->marks, slots, list->count, last, edges);
        return common;
    }
    const double *given = weights_of(stage, list, sender);
    for (size_t i = 0; i < list->count; i++) {
        edges[common.count] = worker->marks[slots[i]] - 1;
        weights[common.count] = given[i];
        common.sender_weight = slots[i] == index ? given[i] : common.sender_weight;
        common.count += worker->marks[slots[i]] != 0;
    }
    common.weights = weights;
    return common;
}
