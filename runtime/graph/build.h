/* From a dataset's edges to each rank's part of the graph. */
#ifndef GRAPH_BUILD_H
#define GRAPH_BUILD_H

#include "graph/graph.h"

struct graph_rules {
    enum repeats repeats;
    bool drop_loops, weighted;
    int hub_groups; /* the ranks, or nodes, between which hubs are to save traffic */
    bool lasting;   /* the graph is to be stored, so a slow way to a better order pays */
};

/* Collective, on all OpenMP threads. It uses up the dataset's edges and vertices, and notes a vertex with
 * two values among its flaws. */
void graph_build(struct graph *graph, struct dataset *dataset, const struct graph_rules *rules,
                 const struct partition *partition, const struct ranks *ranks);

#endif
