/* Sets of connected vertices: whole components, or else the parts of them that hold together within one rank.
 */
#ifndef GRAPH_BLOCKS_H
#define GRAPH_BLOCKS_H

#include "graph/graph.h"

#include <bsprun.h>

struct blocks {
    slot_t *block_of;  /* for each own vertex */
    struct buffer all; /* bsp_block; one that spans ranks may stand here more than once */
};

/* On all OpenMP threads. With a transfer it is collective, and joins the blocks across the ranks, unless a
 * component has more vertices than a block can count. */
void blocks_find(struct blocks *blocks, const struct graph *graph, struct transfer *transfer);
void blocks_free(struct blocks *blocks);

#endif
