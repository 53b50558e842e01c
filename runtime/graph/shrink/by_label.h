/* Contracts a graph by a label on each vertex. Each label becomes the id of a vertex. The edges between two
 * groups merge, and their weights add up; those inside a group go. */
#ifndef GRAPH_SHRINK_BY_LABEL_H
#define GRAPH_SHRINK_BY_LABEL_H

#include "graph/shrink/grouping.h"

struct labelled_graph {
    const struct graph *graph;
    const struct arcs *out, *in;       /* its own, or a view's; `in` is NULL where they lead both ways */
    const struct grouping *grouping;   /* of the own vertices */
    const struct partition *partition; /* for the labels: the graph's, or a formula */
};

/* Collective, on all OpenMP threads. Returns, for memory_free, how many vertices each new own vertex stands
 * for. */
int64_t *graph_contract(struct graph *smaller, const struct labelled_graph *labelled);

#endif
