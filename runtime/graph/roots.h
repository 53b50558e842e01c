/* Follows pointers from vertex to vertex, across ranks, to where they end. */
#ifndef GRAPH_ROOTS_H
#define GRAPH_ROOTS_H

#include "graph/graph.h"

struct root_search {
    bool missing, circle; /* a pointer leads to no vertex, or never to an end */
    int64_t id;           /* the least such id in this rank, or the least vertex whose pointer does not end */
};

/* Collective, on all OpenMP threads. `ids` has an entry for each slot. An own vertex's is the id that it
 * points to, which is its own at a root. Unless the search fails on some rank, each becomes its root's. */
struct root_search roots_find(const struct graph *graph, struct transfer *transfer, int64_t *ids);

#endif
