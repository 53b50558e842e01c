/* The sets of a rank's own vertices that are connected within that rank. */
#ifndef GRAPH_BLOCKS_H
#define GRAPH_BLOCKS_H

#include "graph/graph.h"

#include <bsprun.h>

struct blocks {
    slot_t *block_of;
    struct buffer all; /* bsp_block */
};

/* On all OpenMP threads. */
void blocks_find(struct blocks *blocks, const struct graph *graph);
void blocks_free(struct blocks *blocks);

#endif
