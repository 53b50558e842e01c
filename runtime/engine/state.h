/* A running program, as the engine's files share it. Private to engine/. */
#ifndef ENGINE_STATE_H
#define ENGINE_STATE_H

#include "base/memory.h"
#include "base/sort.h"
#include "engine/combine/kernels.h"
#include "engine/engine.h"
#include "engine/ledger.h"
#include "engine/schedule/schedule.h"
#include "engine/team/team.h"
#include "engine/vertices/edge_states.h"
#include "engine/vertices/intersect.h"
#include "engine/vertices/scratch.h"
#include "engine/vertices/states.h"
#include "exchange/queue.h"
#include "exchange/routes.h"
#include "graph/blocks.h"
#include "graph/view.h"

#include <omp.h>

/* The index with which the hooks call. */
#define NO_VERTEX ID_ABSENT

struct channel {
    const bsp_channel *declared;
    enum channel_kind kind;
    struct mailbox mailbox;
    const struct kernels *kernels;
    bool inbox_ready; /* it holds the identity */
    bool delivered;   /* some vertex may have a message in this superstep */

    /* A pull leaves an inbox's messages where they are, and the vertex gathers them when it asks. */
    bool gathering, heard_from_all;
    struct outbox kept;
    struct buffer held; /* struct buffer: the items of the lists that are being read */

    /* Over all ranks, after a census: the arcs of those that broadcast, and the sends or asks. */
    int64_t arcs, letters;

    /* For hub reduction. */
    struct parcel partial;
};

/* Sends to a neighbour whose slot is known, combined by slot. */
struct near_sends {
    struct slot_list list;
    uint8_t *present;
    bsp_number *messages;
};

/* What one thread's vertices have given one channel in this superstep. */
struct posted {

    int64_t arcs;
    struct queue letters; /* sends; or asks, each with the asker's slot */
    struct buffer lists;  /* struct list_header, each with its items */
    size_t sent_lists;
    struct near_sends near;
};

static inline void asks_add(struct queue *asks, bsp_id whom, slot_t asker) {
    BUFFER_PUSH(&asks->ids, bsp_id, whom);
    BUFFER_PUSH(&asks->messages, slot_t, asker);
}

struct list_header {
    bsp_id to, from;
    uint64_t count;
    uint64_t is_broadcast;
};

struct change {
    int64_t kind, source, target;
    double weight;
};

struct worker {
    alignas(64) bsp_batch_ batch; /* first, so that a plugin's call leads back here */
    struct engine *engine;
    uint32_t votes[BATCH];
    struct waker *waker;
    struct posted posted[BSP_MAX_DECLARED];

    struct scratch scratch;
    slot_t last_neighbor; /* that a call named, and so the likeliest to be sent to */
    int thread;
    struct intersector *intersector;
    struct buffer rows, changes;
    struct buffer remarks; /* an id, then a line; they wait for the vertices' names */
    struct fault fault;
    bool master_failed;
};

/* A run of rows for one thread to pull, or one of several pieces of a long row. */
struct pull_task {
    slot_t first, last;
    uint32_t piece, pieces;
};

/* What the engine has worked out about one direction's arcs, when it first needed to. */
struct way {
    struct buffer tasks;
    bool has_tasks;
    int64_t *hub_bounds; /* an own row's end, and a hub mirror's beginning, under hub reduction */
};

/* All that is laid out by slot, and so is made anew when the graph changes. */
struct stage {
    const struct graph *graph;
    struct view view;
    struct blocks blocks;
    struct routes routes[3];
    struct way ways[3];
    slot_t extent;
    struct states *states;
    struct edge_order *edge_order;
    struct edge_states *edge_states;
    struct schedule *schedule;
    struct slot_list active;
    struct channel channels[BSP_MAX_DECLARED];
    struct worker *workers;
    void *worker_memory;
    slot_t traced;
    slot_t near_slots; /* each thread's table for near sends is small beside the arcs */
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
    struct nodes nodes;
    struct traffic traffic;
    struct transfer transfer;
    struct graph changed_graph;
    struct stage stage;
    struct moment moment;
    struct census census;
    struct ledger ledger;
    enum step_mode mode;
    bool receiving;      /* the `receive` hooks are running */
    bool woken, stopped; /* by the master */
    struct buffer rows;
};

static inline struct worker *worker_of(bsp_batch_ *batch) {
    return (struct worker *)batch;
}

static inline bool is_declared_channel(const struct engine *engine, int channel) {
    return channel >= 0 && channel < engine->channel_count;
}

/* The arcs along which a channel's broadcasts are pushed, and those along which they are pulled. */
static inline const struct arcs *push_arcs(const struct stage *stage, const struct channel *channel) {
    return &stage->view.ways[channel->declared->direction];
}

static inline const struct arcs *pull_arcs(const struct stage *stage, const struct channel *channel) {
    return &stage->view.ways[direction_reversed(channel->declared->direction)];
}

static inline struct way *way_of(struct stage *stage, bsp_direction direction) {
    return &stage->ways[stage->view.symmetric ? BSP_OUT : direction];
}

/* Which of the graph's routes serve a direction of the view. */
static inline bsp_direction route_of(const struct graph *graph, unsigned view, bsp_direction direction) {
    return !graph->directed || view_reshapes(view) ? BSP_BOTH : direction;
}

/* stage.c. Collective. Planning the routes is apart, since it belongs to building the graph. */
void stage_plan(struct engine *engine, const struct graph *graph);
void stage_set(struct engine *engine);
void stage_strike(struct engine *engine);

/* channel.c */
void channel_init(struct engine *engine, int place);
void channel_free(struct channel *channel);
void channel_describe(const struct channel *channel, bsp_port_ *port);
void channel_open_inbox(struct engine *engine, struct channel *channel);
void channel_close_inbox(struct channel *channel);

/* After a push or a pull: clears the outboxes, or keeps them where an inbox is to be gathered from them. */
void channel_finish_spread(struct engine *engine, struct channel *channel, bool pulled);

/* Hands over one message, on the main thread. */
void channel_accept(struct engine *engine, struct channel *channel, slot_t slot, const void *message);

/* compute.c */
void workers_brief(struct engine *engine);
void compute_superstep(struct engine *engine);
/* census.c. Collective. `tallied` also folds the aggregators into the totals. */
bsp_number aggregator_identity(const bsp_aggregator *aggregator);
void census_take(struct engine *engine, int64_t computed, int64_t flags, bool tallied);

/* push.c: from the senders at and after that place in their list. */
void push_from(struct engine *engine, struct channel *channel, size_t first_sender, int64_t likely_arcs);

/* pull.c. A row's parts are its arcs to own vertices and to mirrors; hub reduction leaves some out. */
enum arc_part { PART_LOCAL, PART_REMOTE, PART_REMOTE_LEAN, PART_ALL };
bool pull_is_cheaper(struct engine *engine, const struct channel *channel, int64_t pushed_arcs);
void pull_part(struct engine *engine, struct channel *channel, enum arc_part part);

/* After the local part: fills the channel's `partial`. */
void pull_for_hub_mirrors(struct engine *engine, struct channel *channel);

/* inbox.c: in scratch memory, in no order. */
void *inbox_collect(struct worker *worker, const struct channel *channel, slot_t slot, size_t *count);

/* Collective, each in its own file: what a superstep has sent on one channel reaches the inboxes. */
void broadcast_deliver(struct engine *engine, struct channel *channel);
void sends_deliver(struct engine *engine, int place);
void asks_deliver(struct engine *engine, int place);
void lists_deliver(struct engine *engine, int place);

/* sends.c. Settling moves what was combined apart into the letters. */
void sends_free(struct near_sends *near);
void sends_settle(struct worker *worker, int place);
void complain_of_absence(struct worker *worker, const char *deed, bsp_id id);

/* lists.c. Items are padded, so that the next header is aligned. */
size_t list_bytes(const struct stage *stage, const struct channel *channel, const struct list_header *header);
void lists_post(struct worker *worker, int place, const struct list_header *header, const void *items);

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
