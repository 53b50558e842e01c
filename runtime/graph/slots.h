/* Finds the vertices of a rank's edges and gives each its slot. */
#ifndef GRAPH_SLOTS_H
#define GRAPH_SLOTS_H

#include "graph/graph.h"

/* Collective, on all OpenMP threads. Sets the graph's slots and ids, and turns the edges' ends into slots.
 * Returns whether the graph is skewed: then the slots are in order of falling degree, and otherwise of id. */
bool slots_assign(struct graph *graph, struct dataset *dataset, int hub_groups);

#endif
