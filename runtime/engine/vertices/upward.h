/* For each vertex, its neighbours above it in an order that all ranks share: by falling degree, and then by
 * id. A rank knows its vertices and mirrors by their places in that order, and a row rises. */
#ifndef ENGINE_VERTICES_UPWARD_H
#define ENGINE_VERTICES_UPWARD_H

#include "exchange/network.h"
#include "graph/graph.h"

struct upward_row {
    uint64_t first : 40, count : 24; /* a row is shorter than the root of all the arcs */
};

struct upward {
    const struct graph *graph;
    slot_t *place_of, *slot_at;
    struct upward_row *rows; /* for each slot */
    struct buffer targets, weights;
    bool weighted;
    size_t own_arcs;
    slot_t next; /* the own row to send */
};

/* Collective, on all OpenMP threads: the own rows, from those of a simple undirected view. If `only_cut`,
 * they have only the mirrors. */
void upward_make(struct upward *upward, const struct graph *graph, const struct arcs *arcs, bool only_cut,
                 struct transfer *transfer);

/* Collective: replaces the mirrors' rows by some that have not come yet, as many as are small beside the own
 * ones. They have only the targets that this rank knows. Returns whether there are more. */
bool upward_fetch(struct upward *upward, struct network *network);

void upward_free(struct upward *upward);

static inline struct arc_row upward_row(const struct upward *upward, slot_t slot) {
    struct upward_row row = upward->rows[slot];
    return (struct arc_row){BUFFER_ITEMS(&upward->targets, slot_t) + row.first,
                            upward->weighted ? BUFFER_ITEMS(&upward->weights, double) + row.first : NULL,
                            row.count};
}

#endif
