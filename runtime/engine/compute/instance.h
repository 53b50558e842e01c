/* A program laid out over one graph: the parts that are indexed by slot, and so are made anew when the graph
 * changes. It only holds them together. Each is used through its own header. */
#ifndef ENGINE_COMPUTE_INSTANCE_H
#define ENGINE_COMPUTE_INSTANCE_H

#include "engine/delivery/delivery.h"
#include "engine/vertices/edge_states.h"
#include "engine/vertices/input_items.h"
#include "engine/vertices/states.h"
#include "graph/blocks.h"
#include "graph/shrink/contract.h"

/* What stays when the graph changes. */
struct instance_settings {
    const struct program *program;
    struct network *network;
    enum exchange_mode exchange;
    int threads;
    bool directed;                 /* the dataset is */
    const struct origins *origins; /* of the present graph's edges */
    const struct graph *first;     /* whose columns the inputs are; NULL while they cannot be read */
};

/* The parts point at each other, so an instance must not be moved. */
struct instance {
    struct instance_settings settings;
    const struct graph *graph;
    struct route_table routes;
    struct view view;
    struct blocks blocks;
    struct team *team;
    struct schedule *schedule;
    struct states *states;
    struct edge_order *edge_order;
    struct edge_states *edge_states;
    struct input_items *inputs;
    struct delivery *delivery;
};

/* Collective: the first step, which is apart since its time belongs to building the graph. */
void instance_plan_routes(struct instance *instance, struct instance_settings settings,
                          const struct graph *graph);

/* Collective: the second step. All state is zero, and all vertices are awake. */
void instance_init(struct instance *instance);
void instance_free(struct instance *instance);

/* Frees all but the view and the routes, which instance_free still must. */
void instance_free_run(struct instance *instance);

/* Between the master and the delivery. Before a change of the graph, `staying` lists the own vertices that
 * do, and the snapshot may outlast the instance. Otherwise it is NULL. */
void instance_save(const struct instance *instance, struct snapshot *snapshot,
                   const struct slot_list *staying);

/* Collective, on a fresh instance. `parts` are as for snapshot_distribute. All that belongs to an id in
 * `removed`, which may be NULL, is left out. */
void instance_restore(struct instance *instance, const struct buffer *parts, size_t count,
                      const struct id_map *removed);

#endif
