/* The graph once a program has changed it. It is built from the program's view, so the view of it is itself.
 * With only `load` set there is none yet. */
#ifndef ENGINE_SAVE_CHANGED_GRAPH_H
#define ENGINE_SAVE_CHANGED_GRAPH_H

#include "engine/compute/instance.h"
#include "load/load.h"

struct changed_graph {
    const struct load *load; /* the dataset, whose partition it keeps */
    struct graph graph;
};

struct plain_edge {
    bsp_id source, target;
    double weight;
};

/* Any share of a graph, by id. Checkpoints hold these bytes. */
struct plain_graph {
    struct buffer vertices; /* struct listed_vertex */
    struct buffer edges;    /* struct plain_edge; where the view is symmetric, each once */
};

/* This rank's share of the instance's view. `dropped`, for each own arc, and `removed`, for each slot, may be
 * NULL. */
struct plain_graph plain_graph_of(const struct instance *instance, const uint8_t *dropped,
                                  const int64_t *removed);

/* Collective: builds the graph from all ranks' shares, which are used up, and replaces the instance by a
 * fresh one on it. */
void changed_graph_install(struct changed_graph *changed, struct plain_graph *plain,
                           struct instance *instance);

/* After the instance on it. */
void changed_graph_free(struct changed_graph *changed);

#endif
