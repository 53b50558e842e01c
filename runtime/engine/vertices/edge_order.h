/* A program sees a vertex's edges in order of neighbour's id, then weight, which is the same at every layout.
 * The rows of arcs are in order of slot, so each is sorted when it is first asked for. Under BSP_ANY_ORDER a
 * program sees them as they are. */
#ifndef ENGINE_VERTICES_EDGE_ORDER_H
#define ENGINE_VERTICES_EDGE_ORDER_H

#include "engine/team/team.h"
#include "graph/view.h"

struct edge_order;

struct edge_order *edge_order_new(const struct graph *graph, const struct view *view, bool sorted,
                                  int threads);
void edge_order_free(struct edge_order *order);

/* For each of an own vertex's edges that way, BSP_OUT or BSP_IN: its arc, counted from the start of the row.
 * NULL where they are not sorted. Threads may ask at once, each for the vertex that it runs. */
const uint32_t *edge_order_of(struct edge_order *order, int thread, bsp_direction direction, slot_t slot);

/* The same, with each edge's neighbour, and never NULL. */
const slot_t *edge_order_neighbors(struct edge_order *order, int thread, bsp_direction direction,
                                   slot_t slot);

/* Between supersteps: sorts all those rows, and returns them laid out as the own rows of arcs are. */
const slot_t *edge_order_all_neighbors(struct edge_order *order, struct team *team, bsp_direction direction);

struct neighbors {
    const slot_t *slots;
    const int64_t *ids; /* they are kept once a sorted row has been asked for twice, and NULL otherwise */
};

struct neighbors edge_order_with_ids(struct edge_order *order, int thread, bsp_direction direction,
                                     slot_t slot);

#endif
