/* The graph and its columns, as a job's steps have left them. */
#ifndef STEPS_CHAIN_H
#define STEPS_CHAIN_H

#include "load/load.h"

/* Later graphs point at its partition, so a chain must not be moved. */
struct chain {
    struct load *dataset;
    bool shared;             /* a later job needs the dataset as it is */
    size_t dataset_columns;  /* of the vertices, before any step */
    struct load *load;       /* the dataset, until a step changes the graph */
    struct partition hashed; /* for ids that the dataset's partition knows nothing of */
};

void chain_open(struct chain *chain, struct load *dataset, bool shared);
void chain_close(struct chain *chain);

/* For chain_replace: a load like the present one, without a graph, names or columns. */
struct load *chain_next_load(const struct chain *chain);

/* The present load goes, unless a later job needs it. */
void chain_replace(struct chain *chain, struct load *next);

/* Collective: gives the next load the edges' columns, by the ids of their ends; or by `labels`, one for each
 * present slot, and then their numbers add up. */
void chain_carry_edge_columns(const struct chain *chain, struct load *next, const int64_t *labels);

/* Collective: goes on with the graph that a program has changed, which it takes. A vertex or an edge that is
 * new has no values; an edge is known by its ends and its weight. */
void chain_take_graph(struct chain *chain, struct graph *graph);

#endif
