/* Follows pointers from vertex to vertex, across ranks, to where they end. Of two vertices that point to each
 * other, that with the lesser id is a root. */
#ifndef GRAPH_SHRINK_ROOTS_H
#define GRAPH_SHRINK_ROOTS_H

#include "graph/graph.h"

struct far_pointer {
    int64_t id;
    slot_t from;
};

struct pointers {
    slot_t *near;      /* for each own vertex: the own vertex that it points to, or else itself */
    struct buffer far; /* struct far_pointer: those to ids that this rank does not own */
};

struct root_search {
    bool missing, circle; /* a pointer leads to no vertex, or never to an end */
    int64_t id;           /* the least such id in this rank, or the least vertex whose pointer does not end */
};

/* Collective, on all OpenMP threads. Unless the search fails on some rank, each near pointer then leads to a
 * root or to a far pointer, and each of those to a root on any rank. */
struct root_search roots_find(const struct graph *graph, struct transfer *transfer,
                              struct pointers *pointers);

/* After that, for memory_free: a flag for each own vertex that is no root. */
uint8_t *roots_flag_others(const struct graph *graph, const struct pointers *pointers);

void pointers_free(struct pointers *pointers);

#endif
