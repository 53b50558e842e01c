/* Puts the vertices of a sparse graph without hubs, such as a road map, near their neighbours in memory. */
#ifndef GRAPH_LOCALITY_H
#define GRAPH_LOCALITY_H

#include "graph/graph.h"

/* On all OpenMP threads, once the own rows are there. A small or dense graph is left as it is. So is one
 * whose edges lead anywhere, unless it is `lasting`: to be stored, and run many times. */
void locality_reorder(struct graph *graph, bool lasting);

#endif
