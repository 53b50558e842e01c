/* A graph as METIS and Scotch take it: simple and undirected, with its vertices numbered from 0 across the
 * ranks. It does not depend on which rank read which edge. */
#ifndef PARTITION_ADJACENCY_H
#define PARTITION_ADJACENCY_H

#include "dataset/edges.h"
#include "partition/directory.h"

/* Two arcs for each edge must fit the libraries' 32-bit sums, with room to spare. */
enum { ADJACENCY_MOST_EDGES = INT32_MAX / 4 };

/* This rank's rows. Only vertices with an edge to another have one. */
struct adjacency {
    int32_t count;
    int64_t *ids;
    int32_t *offsets, *targets;
    int32_t *vertex_weights;
    int32_t *edge_weights; /* NULL: all weigh 1 */
    int64_t all_vertices;
};

/* Collective. Unless it is `spread`, the first rank gets all rows. With `weights` of the vertices, the edges'
 * count too, and those of repeats add up. Without them a vertex weighs its arcs and itself. */
void adjacency_make(struct adjacency *graph, const struct edge_list *edges, const struct directory *weights,
                    bool spread, const struct ranks *ranks);
void adjacency_free(struct adjacency *graph);

/* For memory_free: one of those arrays, in a library's integers of 4 or 8 bytes. NULL stays NULL. */
void *adjacency_copy(const int32_t *numbers, size_t count, size_t width);

#endif
