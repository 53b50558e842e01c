/* The graph once a program has changed it. It is built from the program's view, so the view of it is itself.
 * With only `load` set there is none yet. */
#ifndef ENGINE_SAVE_CHANGED_GRAPH_H
#define ENGINE_SAVE_CHANGED_GRAPH_H

#include "engine/compute/instance.h"
#include "load/load.h"

struct changed_graph {
    const struct load *load; /* the dataset, whose partition it keeps */
    struct graph graph;
    struct origins origins; /* once vertices have merged */
};

struct plain_edge {
    bsp_id source, target;
    double weight;
};

/* Any share of a graph, by id. Checkpoints hold these bytes. */
struct plain_graph {
    struct buffer vertices; /* struct listed_vertex */
    struct buffer edges;    /* struct plain_edge; where the view is symmetric, each once */
    struct buffer origins;  /* struct origin_ids, for the first of those; any others are their own */
};

void plain_graph_add_vertex(struct plain_graph *plain, const struct graph *graph, slot_t slot);
void plain_graph_add_edge(struct plain_graph *plain, const struct graph *graph, const struct arcs *arcs,
                          const struct origins *origins, slot_t row, int64_t arc);
void plain_graph_free(struct plain_graph *plain);

/* This rank's share of the instance's view. `dropped`, for each own arc, and `removed`, for each own vertex,
 * may be NULL. */
struct plain_graph plain_graph_of(const struct instance *instance, const uint8_t *dropped,
                                  const uint8_t *removed);

/* Collective: builds the graph from all ranks' shares, which are used up, and replaces the instance by a
 * fresh one on it. */
void changed_graph_install(struct changed_graph *changed, struct plain_graph *plain, bool with_origins,
                           struct instance *instance);

/* The same with a graph that is built already. It takes that, and its origins. */
void changed_graph_replace(struct changed_graph *changed, const struct graph *graph,
                           const struct origins *origins, struct instance *instance);

/* After the instance on it: hands the graph over, fit for any program, for graph_free and memory_free. */
struct graph *changed_graph_release(struct changed_graph *changed);

/* After the instance on it. */
void changed_graph_free(struct changed_graph *changed);

#endif
