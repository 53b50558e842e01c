/* One rank's part of a graph: its own vertices with all their arcs, and mirrors of their neighbours. */
#ifndef GRAPH_GRAPH_H
#define GRAPH_GRAPH_H

#include "base/id_map.h"
#include "dataset/dataset.h"
#include "graph/arcs.h"
#include "partition/rank_finder.h"
#include "ranks/transfer.h"

/* The whole graph's counts, after merging. */
struct graph_counts {
    int64_t vertices, edges, loops, repeats;
    int64_t greatest_degree; /* out-degree, if directed */
    int64_t hubs, edge_cut;
    double imbalance;
};

struct weight_range {
    double least, greatest, mean;
};

struct graph {
    const struct ranks *ranks;
    const struct partition *partition;
    bool directed;
    bool multiple;          /* repeats were kept */
    bool lacks_mirror_rows; /* they are empty, since the program has no channel that would use them */

    /* The slots are, in order: own hubs, other own vertices, mirrors of hubs, other mirrors. */
    slot_t own_hubs, owned, hub_mirrors_end, slots;
    int64_t *ids;
    struct id_map slot_of;
    int *owners;    /* for each mirror, from 0: its vertex's rank */
    slot_t *homes;  /* and its slot there */
    double *values; /* for each own vertex, or NULL */

    struct arcs out, in; /* if undirected, the same arrays */
    struct graph_counts counts;
    struct weight_range weights;
};

/* The slot of one of this rank's own vertices, or ID_ABSENT. */
static inline slot_t graph_own_slot(const struct graph *graph, int64_t id) {
    slot_t slot = id_map_find(&graph->slot_of, id);
    return slot < graph->owned ? slot : ID_ABSENT;
}

/* An undirected edge stands in two rows, and this picks one. It goes by a hash, so that no rank is left with
 * most. */
static inline bool graph_row_stands_for(const struct graph *graph, slot_t row, slot_t target) {
    return graph->directed || hash_mix((uint64_t)graph->ids[row]) <= hash_mix((uint64_t)graph->ids[target]);
}

static inline struct rank_finder graph_rank_finder(const struct graph *graph) {
    return (struct rank_finder){graph->partition, graph->ranks->rank, &graph->slot_of, graph->owned,
                                .of_mirrors = graph->owners};
}

/* Makes `slot_of`, once the ids and the own rows are there. */
void graph_index_ids(struct graph *graph);

/* Collective: the last step of building, after that. It finds the mirrors' homes and rows. */
void graph_finish(struct graph *graph);

/* For a finished graph that lacks them. */
void graph_add_mirror_rows(struct graph *graph);

/* Collective: graph_finish for a graph that has those already. It indexes the rows, and counts and weighs
 * them.
 */
void graph_measure(struct graph *graph);

/* Collective: copies each own vertex's entry, of one for each slot, to its mirrors. */
void graph_share(const struct graph *graph, struct transfer *transfer, int64_t *entries);

/* Collective. */
struct weight_range graph_weigh(const struct graph *graph, const struct arcs *arcs);

void graph_free(struct graph *graph);

#endif
