/* Finds the out-neighbours that a vertex shares with the sender of a list. Each thread has an intersector. It
 * marks a vertex's neighbours once, for all the lists that the vertex reads. */
#ifndef ENGINE_VERTICES_INTERSECT_H
#define ENGINE_VERTICES_INTERSECT_H

#include "engine/vertices/edge_order.h"

struct intersector;

struct intersector *intersector_new(const struct graph *graph, const struct view *view,
                                    struct edge_order *order, int thread);
void intersector_free(struct intersector *intersector);

/* Tells it of an inbox, so that it can fetch the lists that come after the one that it is given. */
void intersector_expect(struct intersector *intersector, const bsp_list *lists, size_t count);

/* The list must be a message of a BSP_NEIGHBORS channel. The arrays last until the next call. */
bsp_common intersect(struct intersector *intersector, slot_t slot, const bsp_list *list);

#endif
