/* One level of the regions. Each rank merges the vertices of the edges that it happens to hold, and a vertex
 * that several ranks have met joins the heaviest of their regions. Private to this folder. */
#ifndef PARTITION_MERGING_H
#define PARTITION_MERGING_H

#include "dataset/edges.h"
#include "partition/directory.h"

/* The regions, as a graph whose ids count from 0. */
struct level {
    struct edge_list edges; /* this rank's, heaviest first */
    struct directory weights;
    int64_t edge_count, crossing; /* of all ranks: the edges, and the sum of their weights */
};

/* The region of each vertex whose home this rank is. */
struct membership {
    struct id_map places;
    struct buffer regions;              /* int64_t, by place */
    int64_t vertex_count, region_count; /* of all ranks */
};

/* Collective. A region weighs about `limit` at most. Without `weights`, these are the dataset's edges: each
 * weighs 1, and a vertex its arcs and itself. If `optional`, it gives up on a graph that looks random, and
 * returns false. */
bool merging_run(struct level *level, struct membership *members, const struct edge_list *edges,
                 const struct directory *weights, int64_t limit, bool optional, struct transfer *transfer);

void level_free(struct level *level);
void membership_free(struct membership *members);

#endif
