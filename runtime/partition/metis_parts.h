/* METIS's partition of the whole graph, which the first rank gathers for it. */
#ifndef PARTITION_METIS_PARTS_H
#define PARTITION_METIS_PARTS_H

#include "dataset/edges.h"
#include "ranks/ranks.h"

/* Collective, for two parts or more. Every rank gets the ids that edges name, and an int for each. */
bool metis_parts(const struct edge_list *edges, int parts, const struct ranks *ranks, struct buffer *ids,
                 struct buffer *part_at, struct fault *fault);

#endif
