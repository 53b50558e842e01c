/* A running program, as the engine's files share it. Private to engine/. */
#ifndef ENGINE_STATE_H
#define ENGINE_STATE_H

#include "base/memory.h"
#include "base/sort.h"
#include "engine/combine/kernels.h"
#include "engine/delivery/delivery.h"
#include "engine/engine.h"
#include "engine/ledger.h"
#include "engine/schedule/schedule.h"
#include "engine/team/team.h"
#include "engine/vertices/edge_states.h"
#include "engine/vertices/intersect.h"
#include "engine/vertices/scratch.h"
#include "engine/vertices/states.h"
#include "graph/blocks.h"
#include "graph/view.h"

#include <omp.h>

/* The index with which the hooks call. */
#define NO_VERTEX ID_ABSENT

struct change {
    int64_t kind, source, target;
    double weight;
};

struct worker {
    alignas(64) bsp_batch_ batch; /* first, so that a plugin's call leads back here */
    struct engine *engine;
    uint32_t votes[BATCH];
    struct channel_access channels[BSP_MAX_DECLARED];
    bool receiving;

    struct scratch scratch;
    slot_t last_neighbor; /* that a call named, and so the likeliest to be sent to */
    int thread;
    struct intersector *intersector;
    struct buffer rows, changes;
    struct buffer remarks; /* an id, then a line; they wait for the vertices' names */
    struct fault fault;
    bool master_failed;
};

/* All that is laid out by slot, and so is made anew when the graph changes. */
struct stage {
    const struct graph *graph;
    struct view view;
    struct blocks blocks;
    struct route_table routes;
    struct states *states;
    struct edge_order *edge_order;
    struct edge_states *edge_states;
    struct schedule *schedule;
    struct slot_list active;
    struct delivery *delivery;
    struct worker *workers;
    void *worker_memory;
    slot_t traced;

    struct team *team;
};

enum census_flag {
    CENSUS_FAULT = 1,
    CENSUS_CHANGES = 2,
    CENSUS_SLEEPERS = 4,
    CENSUS_DEFERRED = 8,
    CENSUS_REMARKS = 16,
    CENSUS_SAVE = 32,
    CENSUS_STOP = 64
};

/* What all ranks know after a superstep. */
struct census {
    int64_t flags, computed, awake, next_alarm, next_priority;
    bool messages;
    struct channel_volume volumes[BSP_MAX_DECLARED];
};

/* Where the run stands: the same on every rank, and part of a checkpoint. */
struct moment {
    int64_t superstep, phase, phase_start, priority;
    int64_t counted; /* the supersteps in which any vertex ran */
    int64_t changed; /* whether the graph is no longer the dataset's */
    bsp_number totals[BSP_MAX_DECLARED];
};

struct engine {
    const struct engine_options *options;
    const bsp_program *program;
    const struct load *load;
    const struct ranks *ranks;
    struct console *console;
    int channel_count, aggregator_count, threads;
    struct network network;
    struct graph changed_graph;
    struct stage stage;
    struct moment moment;
    struct census census;
    struct ledger ledger;
    enum step_mode mode;

    bool woken, stopped; /* by the master */
    struct buffer rows;
};

static inline struct worker *worker_of(bsp_batch_ *batch) {
    return (struct worker *)batch;
}

static inline bool is_declared_channel(const struct engine *engine, int channel) {
    return channel >= 0 && channel < engine->channel_count;
}

/* stage.c. Collective. Planning the routes is apart, since it belongs to building the graph. */
void stage_plan(struct engine *engine, const struct graph *graph);
void stage_set(struct engine *engine);
void stage_strike(struct engine *engine);

/* compute.c */
void receive_lists(void *engine, int thread, int channel, const slot_t *slots, size_t count);
void compute_superstep(struct engine *engine);
/* census.c. Collective. `tallied` also folds the aggregators into the totals. */

void census_take(struct engine *engine, int64_t computed, int64_t flags, bool tallied);

void complain_of_absence(struct worker *worker, const char *deed, bsp_id id);

/* speech.c. A fault's text has VERTEX_MARK for the name of the vertex that is its `order`. */
#define VERTEX_MARK "\x01"
void speech_flush_remarks(struct engine *engine);

/* Collective: true if no thread of any rank has a fault. */
bool speech_agree(struct engine *engine, struct fault *fault);

/* trace.c */
void trace_before(struct worker *worker);
void trace_after(struct worker *worker, uint32_t vote);
void trace_send(struct worker *worker, int channel, bsp_id to, const void *message);

/* master.c */
void master_call(struct engine *engine, void (*hook)(bsp_master *), bool quiet);

/* changes.c. All but the first are collective. */
struct plain_edge {
    int64_t source, target;
    double weight;
};

struct plain_graph {
    struct buffer vertices; /* struct listed_vertex */
    struct buffer edges;    /* struct plain_edge */
};

/* This rank's share of the view. `dropped`, for each own arc, and `removed`, for each slot, may be NULL. */
struct plain_graph plain_graph_of(const struct engine *engine, const uint8_t *dropped,
                                  const int64_t *removed);

/* Replaces the stage by an empty one on this graph, which is used up. */
void changes_restage(struct engine *engine, struct plain_graph *plain);
void changes_apply(struct engine *engine);

#endif
