#include "graph/shrink/subgraph.h"

#include "base/cpu.h"
#include "base/memory.h"

enum { ROWS_PER_TASK = 256, ITEM = sizeof(uint64_t) };

static void mark_mirrors(const struct graph *graph, const struct arcs *arcs, const uint8_t *kept,
                         uint8_t *reached) {
#pragma omp parallel for schedule(dynamic, ROWS_PER_TASK)
    for (slot_t row = 0; row < graph->owned; row++)
        for (int64_t arc = arcs_local_ends(arcs)[row]; kept[row] && arc < arcs->offsets[row + 1]; arc++)
            if (!SHARED_LOAD(&reached[arcs->targets[arc]]))
                SHARED_STORE(&reached[arcs->targets[arc]], 1);
}

/* Collective: a flag for each slot. A mirror stays if its vertex does, and one of its own neighbours. */
static uint8_t *find_staying(const struct graph *graph, const uint8_t *kept) {
    uint8_t *stays = memcpy(NEW_ZEROED(uint8_t, graph->slots), kept, graph->owned);
    if (graph->ranks->size == 1)
        return stays;
    int64_t *shared = NEW(int64_t, graph->slots);
    for (slot_t slot = 0; slot < graph->owned; slot++)
        shared[slot] = kept[slot];
    struct transfer transfer;
    transfer_init(&transfer, graph->ranks);
    graph_share(graph, &transfer, shared);
    transfer_free(&transfer);
    mark_mirrors(graph, &graph->out, kept, stays);
    if (graph->directed)
        mark_mirrors(graph, &graph->in, kept, stays);
    for (slot_t slot = graph->owned; slot < graph->slots; slot++)
        stays[slot] &= shared[slot] != 0;
    memory_free(shared);
    return stays;
}

static struct subgraph_map choose_slots(struct graph *smaller, const struct graph *graph,
                                        const uint8_t *stays) {
    struct subgraph_map map = {graph->owned, NEW(slot_t, graph->slots)};
    int64_t *ids = NEW(int64_t, graph->slots);
    for (slot_t slot = 0; slot < graph->slots; slot++) {
        map.new_slots[slot] = stays[slot] ? smaller->slots : ID_ABSENT;
        ids[smaller->slots] = graph->ids[slot];
        smaller->slots += stays[slot];
        smaller->own_hubs += stays[slot] & (slot < graph->own_hubs);
        smaller->owned += stays[slot] & (slot < graph->owned);
        smaller->hub_mirrors_end += stays[slot] & (slot < graph->hub_mirrors_end);
    }
    smaller->ids = memory_resize(ids, smaller->slots, sizeof *ids);
    return map;
}

/* Each arc is written, and counts only if it stays. The loop ends with the row, so it never writes past it.
 */
static struct arcs keep_arcs(struct subgraph_map map, const struct arcs *from, const uint8_t *stays,
                             const struct graph *smaller) {
    struct arcs to = {.offsets = NEW(int64_t, (size_t)smaller->slots + 1)};
#pragma omp parallel for schedule(dynamic, ROWS_PER_TASK)
    for (slot_t row = 0; row < map.owned; row++) {
        if (!stays[row])
            continue;
        int64_t degree = 0;
        for (int64_t arc = from->offsets[row], end = from->offsets[row + 1]; arc < end; arc++)
            degree += stays[from->targets[arc]];
        to.offsets[map.new_slots[row] + 1] = degree;
    }
    arcs_allocate(&to, smaller->owned, false);
#pragma omp parallel for schedule(dynamic, ROWS_PER_TASK)
    for (slot_t row = 0; row < map.owned; row++) {
        if (!stays[row])
            continue;
        const slot_t *target = from->targets + from->offsets[row];
        const int64_t *offsets = to.offsets + map.new_slots[row];
        for (slot_t *next = to.targets + offsets[0], *end = to.targets + offsets[1]; next < end; target++) {
            slot_t slot = *next = map.new_slots[*target];
            next += slot != ID_ABSENT;
        }
    }
    to.weights = subgraph_arc_items(map, from, &to, from->weights);
    return to;
}

struct subgraph_map graph_keep(struct graph *smaller, const struct graph *graph, const uint8_t *kept) {
    *smaller = (struct graph){graph->ranks, graph->partition, graph->directed, .multiple = graph->multiple};
    uint8_t *stays = find_staying(graph, kept);
    struct subgraph_map map = choose_slots(smaller, graph, stays);
    smaller->values = subgraph_vertex_items(map, smaller, graph->values);
    smaller->out = keep_arcs(map, &graph->out, stays, smaller);
    if (graph->directed)
        smaller->in = keep_arcs(map, &graph->in, stays, smaller);
    memory_free(stays);
    graph_index_ids(smaller);
    graph_finish(smaller);
    return map;
}

void *subgraph_vertex_items(struct subgraph_map map, const struct graph *smaller, const void *items) {
    char *kept = items ? memory_new(smaller->owned, ITEM) : NULL;
    for (size_t slot = 0; kept && slot < map.owned; slot++)
        if (map.new_slots[slot] != ID_ABSENT)
            memcpy(kept + (size_t)map.new_slots[slot] * ITEM, (const char *)items + slot * ITEM, ITEM);
    return kept;
}

void *subgraph_arc_items(struct subgraph_map map, const struct arcs *from, const struct arcs *to,
                         const void *items) {
    if (!items)
        return NULL;
    slot_t rows = 0;
    for (slot_t row = 0; row < map.owned; row++)
        rows += map.new_slots[row] != ID_ABSENT;
    char *kept = memory_new((size_t)to->offsets[rows] + ARCS_PADDING, ITEM);
#pragma omp parallel for schedule(dynamic, ROWS_PER_TASK)
    for (slot_t row = 0; row < map.owned; row++) {
        if (map.new_slots[row] == ID_ABSENT)
            continue;
        const int64_t *offsets = to->offsets + map.new_slots[row];
        for (int64_t arc = from->offsets[row], at = offsets[0], end = offsets[1]; at < end; arc++) {
            memcpy(kept + at * ITEM, (const char *)items + arc * ITEM, ITEM);
            at += map.new_slots[from->targets[arc]] != ID_ABSENT;
        }
    }
    return kept;
}
