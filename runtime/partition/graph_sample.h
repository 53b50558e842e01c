/* What a few of the edges and vertices say about the whole graph. */
#ifndef PARTITION_GRAPH_SAMPLE_H
#define PARTITION_GRAPH_SAMPLE_H

#include "dataset/edges.h"
#include "ranks/ranks.h"

/* The same on every rank. */
struct graph_sample {
    int64_t edges;      /* of the whole graph */
    struct buffer ends; /* int64_t: those of some edges, in pairs */
    int64_t *sorted;    /* the same, rising */
    struct buffer ids;  /* int64_t: those of some vertices, rising; each was as likely as any other */
    double vertices;    /* about how many those stand for */
};

/* Collective: enough edges to tell that many parts apart, and no vertices yet. */
void graph_sample_edges(struct graph_sample *sample, const struct edge_list *edges, int parts,
                        const struct ranks *ranks);

/* Collective, on all OpenMP threads, after that. It takes a pass over all the edges. */
void graph_sample_vertices(struct graph_sample *sample, const struct edge_list *edges, int parts,
                           const struct ranks *ranks);

/* About the mean degree of an edge's end. On a graph with hubs it is far above the vertices' mean. */
double graph_sample_degree_of_ends(const struct graph_sample *sample);

/* For memory_free: the least id of each range after the first, such that they are even in what has been
 * sampled. */
int64_t *graph_sample_ranges(const struct graph_sample *sample, int parts);

void graph_sample_free(struct graph_sample *sample);

#endif
