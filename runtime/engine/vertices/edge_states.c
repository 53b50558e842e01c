#include "engine/vertices/edge_states.h"

#include "base/memory.h"
#include "base/sort.h"

struct edge_states {
    const struct graph *graph;
    const struct arcs *out;
    struct edge_order *order;
    size_t size;
    char *bytes;
};

struct edge_states *edge_states_new(const struct graph *graph, const struct view *view,
                                    struct edge_order *order, size_t edge_size) {
    const struct arcs *out = &view->ways[BSP_OUT];
    struct edge_states *states = NEW(struct edge_states, 1);
    *states = (struct edge_states){graph, out, order, edge_size,
                                   memory_zeroed((size_t)out->offsets[graph->owned], edge_size)};
    return states;
}

void edge_states_free(struct edge_states *states) {
    memory_free(states->bytes);
    memory_free(states);
}

/* One vertex's edges, in the program's order. */
struct edge_row {
    size_t count;
    int64_t first_arc;
    const uint32_t *order;
    char *states;
};

static struct edge_row row_of(const struct edge_states *states, slot_t slot) {
    int64_t first = states->out->offsets[slot];
    return (struct edge_row){(size_t)arcs_degree(states->out, slot), first,
                             edge_order_of(states->order, 0, BSP_OUT, slot),
                             states->bytes + (size_t)first * states->size};
}

static bsp_id neighbor_at(const struct edge_states *states, const struct edge_row *row, size_t place) {
    return states->graph->ids[states->out->targets[row->first_arc + row->order[place]]];
}

static uint64_t weight_key_at(const struct edge_states *states, const struct edge_row *row, size_t place) {
    return sort_key_of_real(arcs_weight(states->out, row->first_arc + row->order[place]));
}

void *edge_states_of(const struct edge_states *states, slot_t slot) {
    return states->size ? states->bytes + (size_t)states->out->offsets[slot] * states->size : NULL;
}

void edge_states_drop(struct edge_states *states, const uint8_t *dropped) {
    for (slot_t slot = 0; states->size && slot < states->graph->owned; slot++) {
        struct edge_row row = row_of(states, slot);
        for (size_t place = 0; place < row.count; place++)
            if (dropped[row.first_arc + row.order[place]])
                memset(row.states + place * states->size, 0, states->size);
    }
}

static size_t bytes_per_edge(const struct edge_states *states, bool with_weights) {
    return sizeof(bsp_id) + (with_weights ? sizeof(uint64_t) : 0) + states->size;
}

/* A vertex's record is its neighbours' ids, then perhaps the sort keys of the weights, and then the
 * states. */
void edge_states_save(struct edge_states *states, struct snapshot *snapshot, bool for_change) {
    struct buffer records = {0};
    for (slot_t slot = 0; states->size && slot < states->graph->owned; slot++) {
        struct edge_row row = row_of(states, slot);
        char *at = snapshot_record(&records, states->graph->ids[slot],
                                   row.count * bytes_per_edge(states, for_change));
        for (size_t place = 0; place < row.count; place++, at += sizeof(bsp_id))
            *(bsp_id *)at = neighbor_at(states, &row, place);
        for (size_t place = 0; for_change && place < row.count; place++, at += sizeof(uint64_t))
            *(uint64_t *)at = weight_key_at(states, &row, place);
        copy_item(at, row.states, row.count * states->size);
    }
    snapshot_add_records(snapshot, for_change ? SNAPSHOT_EDGE_STATES_WITH_WEIGHTS : SNAPSHOT_EDGE_STATES, 0,
                         &records);
}

void edge_states_restore(struct edge_states *states, slot_t slot, const struct snapshot_item *item) {
    bool with_weights = item->kind == SNAPSHOT_EDGE_STATES_WITH_WEIGHTS;
    if (!with_weights && item->kind != SNAPSHOT_EDGE_STATES)
        return;
    size_t size = states->size, count = item->size / bytes_per_edge(states, with_weights);
    const bsp_id *neighbors = (const bsp_id *)item->bytes;
    const uint64_t *weight_keys = (const uint64_t *)(neighbors + count);
    const char *saved = item->bytes + item->size - count * size;
    struct edge_row row = row_of(states, slot);
    for (size_t old = 0, now = 0; old < count && now < row.count;) {
        int order = ORDER(neighbors[old], neighbor_at(states, &row, now));
        if (!order && with_weights)
            order = ORDER(weight_keys[old], weight_key_at(states, &row, now));
        if (!order)
            memcpy(row.states + now * size, saved + old * size, size);
        old += order <= 0;
        now += order >= 0;
    }
}
