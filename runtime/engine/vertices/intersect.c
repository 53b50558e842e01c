#include "engine/vertices/intersect.h"

#include "base/cpu.h"
#include "base/memory.h"
#include "engine/vertices/find_marked.h"

enum { LISTS_FETCHED_AHEAD = 2, SLOTS_FETCHED_AHEAD = 96 };

struct intersector {
    struct arcs out;
    slot_t owned, slots;
    struct edge_order *order;
    int thread;
    marked_finder *find_marked;
    slot_t marked;   /* the vertex whose out-edges are in `marks`, or ID_ABSENT */
    uint32_t *marks; /* for each slot: one plus the place of the edge to it */
    const bsp_list *expected, *expected_end;
    struct buffer found;
    struct thread_gap gap;
};

struct intersector *intersector_new(const struct graph *graph, const struct view *view,
                                    struct edge_order *order, int thread) {
    marked_finder *finders[MOST_MARKED_FINDERS];
    marked_finders(finders);
    struct intersector *intersector = NEW(struct intersector, 1);
    *intersector = (struct intersector){view->ways[BSP_OUT], graph->owned,       graph->slots, order, thread,
                                        finders[0],          .marked = ID_ABSENT};
    return intersector;
}

void intersector_free(struct intersector *intersector) {
    memory_free(intersector->marks);
    buffer_free(&intersector->found);
    memory_free(intersector);
}

void intersector_expect(struct intersector *intersector, const bsp_list *lists, size_t count) {
    intersector->expected = lists;
    intersector->expected_end = lists + count;
}

static void mark_edges(struct intersector *intersector, slot_t slot) {
    const struct arcs *out = &intersector->out;
    if (!intersector->marks)
        intersector->marks = NEW_ZEROED(uint32_t, (size_t)intersector->slots + 1);
    uint32_t *marks = intersector->marks;
    slot_t before = intersector->marked;
    if (before != ID_ABSENT)
        for (int64_t arc = out->offsets[before]; arc < out->offsets[before + 1]; arc++)
            marks[out->targets[arc]] = 0;
    const uint32_t *order = edge_order_of(intersector->order, intersector->thread, BSP_OUT, slot);
    for (uint32_t place = 0; place < arcs_degree(out, slot); place++)
        marks[out->targets[out->offsets[slot] + (order ? order[place] : place)]] = place + 1;
    intersector->marked = slot;
}

ALWAYS_INLINE void fetch_next_list(const struct intersector *intersector, const bsp_list *list) {
    if ((uintptr_t)list < (uintptr_t)intersector->expected ||
        (uintptr_t)(list + LISTS_FETCHED_AHEAD) >= (uintptr_t)intersector->expected_end)
        return;
    const bsp_list *next = list + LISTS_FETCHED_AHEAD;
    for (size_t at = 0; at < LESSER(next->count, SLOTS_FETCHED_AHEAD); at += 64 / sizeof(slot_t))
        __builtin_prefetch((const slot_t *)next->items + at);
}

/* The weights of an own vertex's list lie beside its arcs; those of a received one, just before it. */
static const double *weights_of(const struct intersector *intersector, const bsp_list *list) {
    const struct arcs *out = &intersector->out;
    return list->sender_ < intersector->owned ? out->weights + out->offsets[list->sender_]
                                              : (const double *)list->items - list->count;
}

bsp_common intersect(struct intersector *intersector, slot_t slot, const bsp_list *list) {
    fetch_next_list(intersector, list);
    if (intersector->marked != slot)
        mark_edges(intersector, slot);
    size_t room = list->count + ARCS_PADDING;
    double *weights = buffer_reserve(&intersector->found, room * (sizeof *weights + sizeof(uint32_t)));
    uint32_t *edges = (uint32_t *)(weights + room);
    const uint32_t *marks = intersector->marks;
    const struct arcs *out = &intersector->out;
    const slot_t *slots = list->items;
    bsp_common common = {.edges = edges, .sender_edge = -1, .sender_weight = 1};
    slot_t last = arcs_degree(out, slot) ? out->targets[out->offsets[slot + 1] - 1] : 0;
    if (list->sender_ <= last)
        common.sender_edge = (int64_t)marks[list->sender_] - 1;
    if (!out->weights) {
        common.count = intersector->find_marked(marks, slots, list->count, last, edges);
        return common;
    }
    const double *given = weights_of(intersector, list);
    for (size_t i = 0; i < list->count; i++) {
        edges[common.count] = marks[slots[i]] - 1;
        weights[common.count] = given[i];
        common.sender_weight = slots[i] == slot ? given[i] : common.sender_weight;
        common.count += marks[slots[i]] != 0;
    }
    common.weights = weights;
    return common;
}
