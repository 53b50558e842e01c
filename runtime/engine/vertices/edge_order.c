#include "engine/vertices/edge_order.h"

#include "base/cpu.h"
#include "base/memory.h"
#include "base/sort.h"

enum content { ARCS, NEIGHBORS, IDS, CONTENTS };
enum { UNSORTED, SORTED, ASKED_ONCE };

struct ordered_rows {
    void *entries;      /* laid out as the own rows are */
    uint8_t *is_sorted; /* for each own row; NULL until a row is asked for */
};

struct sorting_room {
    struct buffer items;
    struct thread_gap gap;
};

struct edge_order {
    const struct graph *graph;
    const struct view *view;
    bool sorted;
    struct ordered_rows ways[BSP_IN + 1][CONTENTS];
    struct sorting_room *rooms;
    int threads;
};

struct edge_order *edge_order_new(const struct graph *graph, const struct view *view, bool sorted,
                                  int threads) {
    struct edge_order *order = NEW(struct edge_order, 1);
    *order = (struct edge_order){graph, view, sorted,
                                 .rooms = NEW_ZEROED(struct sorting_room, (size_t)threads), threads};
    return order;
}

void edge_order_free(struct edge_order *order) {
    for (size_t way = 0; way < LENGTH_OF(order->ways); way++) {
        for (struct ordered_rows *rows = order->ways[way]; rows < order->ways[way] + CONTENTS; rows++) {
            memory_free(rows->entries);
            memory_free(rows->is_sorted);
        }
    }
    for (int thread = 0; thread < order->threads; thread++)
        buffer_free(&order->rooms[thread].items);
    memory_free(order->rooms);
    memory_free(order);
}

/* The first thread to need the arrays makes them. */
static void make_room(struct ordered_rows *rows, const struct arcs *arcs, slot_t owned, size_t size) {
#pragma omp critical(edge_order)
    if (!rows->is_sorted) {
        rows->entries = memory_new((size_t)arcs->offsets[owned], size);
        __atomic_store_n(&rows->is_sorted, NEW_ZEROED(uint8_t, owned), __ATOMIC_RELEASE);
    }
}

/* Sorts plain numbers, of an id above an entry, which is fastest for a short row. False if an id is too large
 * for that. */
static bool sort_short_row(const int64_t *ids, const slot_t *targets, size_t degree, enum content content,
                           uint32_t *sorted) {
    uint64_t keys[MOST_SORTED_BY_RANK], bits = 0;
    for (size_t i = 0; i < degree; i++) {
        bits |= keys[i] = (uint64_t)ids[targets[i]];
        keys[i] = keys[i] << 32 | (content == ARCS ? i : targets[i]);
    }
    if (bits >> 32)
        return false;
    sort_u64(keys, degree, NULL);
    for (size_t i = 0; i < degree; i++)
        sorted[i] = (uint32_t)keys[i];
    return true;
}

static __attribute__((noinline)) const uint32_t *
sort_row(struct edge_order *order, int thread, bsp_direction way, enum content content, slot_t slot) {
    const struct arcs *arcs = &order->view->ways[way];
    struct ordered_rows *rows = &order->ways[way][content];
    if (!__atomic_load_n(&rows->is_sorted, __ATOMIC_ACQUIRE))
        make_room(rows, arcs, order->graph->owned, sizeof(uint32_t));
    size_t degree = (size_t)arcs_degree(arcs, slot);
    const slot_t *targets = arcs->targets + arcs->offsets[slot];
    const int64_t *ids = order->graph->ids;
    uint32_t *sorted = (uint32_t *)rows->entries + arcs->offsets[slot];
    rows->is_sorted[slot] = SORTED;
    if (degree <= MOST_SORTED_BY_RANK && sort_short_row(ids, targets, degree, content, sorted))
        return sorted;
    struct keyed *items = buffer_reserve(&order->rooms[thread].items, 2 * degree * sizeof *items);
    for (size_t i = 0; i < degree; i++)
        items[i] = (struct keyed){sort_key_of(ids[targets[i]]), content == ARCS ? i : targets[i]};
    sort_keyed(items, degree, items + degree);
    for (size_t i = 0; i < degree; i++)
        sorted[i] = (uint32_t)items[i].value;
    return sorted;
}

ALWAYS_INLINE const uint32_t *row_of(struct edge_order *order, int thread, bsp_direction direction,
                                     enum content content, slot_t slot) {
    bsp_direction way = view_way(order->view, direction);
    const uint8_t *is_sorted = __atomic_load_n(&order->ways[way][content].is_sorted, __ATOMIC_ACQUIRE);
    if (is_sorted && is_sorted[slot])
        return (const uint32_t *)order->ways[way][content].entries + order->view->ways[way].offsets[slot];
    return sort_row(order, thread, way, content, slot);
}

const uint32_t *edge_order_of(struct edge_order *order, int thread, bsp_direction direction, slot_t slot) {
    return order->sorted ? row_of(order, thread, direction, ARCS, slot) : NULL;
}

const slot_t *edge_order_neighbors(struct edge_order *order, int thread, bsp_direction direction,
                                   slot_t slot) {
    const struct arcs *arcs = &order->view->ways[direction];
    return order->sorted ? row_of(order, thread, direction, NEIGHBORS, slot)
                         : arcs->targets + arcs->offsets[slot];
}

struct sorting {
    struct edge_order *order;
    bsp_direction way;
};

static void sort_stripe(void *context, int thread, slot_t first, slot_t last) {
    const struct sorting *sorting = context;
    for (slot_t slot = first; slot < last; slot++)
        row_of(sorting->order, thread, sorting->way, NEIGHBORS, slot);
}

const slot_t *edge_order_all_neighbors(struct edge_order *order, struct team *team, bsp_direction direction) {
    bsp_direction way = view_way(order->view, direction);
    struct ordered_rows *rows = &order->ways[way][NEIGHBORS];
    make_room(rows, &order->view->ways[way], order->graph->owned, sizeof(slot_t));
    team_run_stripes(team, sort_stripe, &(struct sorting){order, way});
    return rows->entries;
}

/* NULL the first time. */
static __attribute__((noinline)) const int64_t *keep_ids(struct edge_order *order, bsp_direction way,
                                                         slot_t slot, const slot_t *neighbors) {
    const struct arcs *arcs = &order->view->ways[way];
    struct ordered_rows *rows = &order->ways[way][IDS];
    if (!__atomic_load_n(&rows->is_sorted, __ATOMIC_ACQUIRE))
        make_room(rows, arcs, order->graph->owned, sizeof(int64_t));
    if (rows->is_sorted[slot] == UNSORTED) {
        rows->is_sorted[slot] = ASKED_ONCE;
        return NULL;
    }
    int64_t *ids = (int64_t *)rows->entries + arcs->offsets[slot];
    for (int64_t i = 0, count = arcs_degree(arcs, slot); i < count; i++)
        ids[i] = order->graph->ids[neighbors[i]];
    rows->is_sorted[slot] = SORTED;
    return ids;
}

struct neighbors edge_order_with_ids(struct edge_order *order, int thread, bsp_direction direction,
                                     slot_t slot) {
    bsp_direction way = view_way(order->view, direction);
    const struct ordered_rows *rows = order->ways[way];
    const uint8_t *is_kept = __atomic_load_n(&rows[IDS].is_sorted, __ATOMIC_ACQUIRE);
    int64_t first = order->view->ways[way].offsets[slot];
    if (is_kept && is_kept[slot] == SORTED)
        return (struct neighbors){(const slot_t *)rows[NEIGHBORS].entries + first,
                                  (const int64_t *)rows[IDS].entries + first};
    const slot_t *slots = edge_order_neighbors(order, thread, direction, slot);
    return (struct neighbors){slots, order->sorted ? keep_ids(order, way, slot, slots) : NULL};
}
