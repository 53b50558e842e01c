/* A quick partition for road maps and meshes, in which no rank holds more than its share. The vertices are
 * merged into ever larger regions, until so few are left that METIS deals them out in a moment. */
#ifndef PARTITION_REGIONS_H
#define PARTITION_REGIONS_H

#include "dataset/edges.h"
#include "partition/directory.h"

/* Collective, for two parts or more. Returns the share of the edges that the table cuts, roughly. If
 * `optional`, it gives up early on a graph that looks random, and returns 1. */
double regions_parts(struct directory *table, const struct edge_list *edges, int parts, bool optional,
                     const struct ranks *ranks, struct fault *fault);

#endif
