/* Some of a graph's vertices, and the edges among them. The slots keep their order, so no row is sorted
 * again. */
#ifndef GRAPH_SHRINK_SUBGRAPH_H
#define GRAPH_SHRINK_SUBGRAPH_H

#include "graph/graph.h"

struct subgraph_map {
    slot_t owned;      /* of the larger graph */
    slot_t *new_slots; /* for each of its slots, or ID_ABSENT */
};

/* Collective, on all OpenMP threads. `kept` has a flag for each own vertex. The new slots are for
 * memory_free. */
struct subgraph_map graph_keep(struct graph *smaller, const struct graph *graph, const uint8_t *kept);

/* On all OpenMP threads, for memory_free: the smaller graph's share of an array of 8 bytes for each own
 * vertex, or for each arc of the own rows. NULL gives NULL. */
void *subgraph_vertex_items(struct subgraph_map map, const struct graph *smaller, const void *items);
void *subgraph_arc_items(struct subgraph_map map, const struct arcs *from, const struct arcs *to,
                         const void *items);

#endif
