/* All of a program's channels on one graph: it holds what vertices send in one superstep, and brings it to
 * the inboxes for the next. A function that takes a thread's number may be called by all threads at once. */
#ifndef ENGINE_DELIVERY_DELIVERY_H
#define ENGINE_DELIVERY_DELIVERY_H

#include "engine/delivery/asks.h"
#include "engine/delivery/inbox.h"
#include "engine/delivery/lists.h"
#include "engine/delivery/sends.h"
#include "engine/groups/groups.h"
#include "engine/schedule/schedule.h"
#include "engine/team/team.h"
#include "engine/vertices/edge_order.h"
#include "exchange/route_table.h"
#include "graph/view.h"

struct delivery;

/* What a delivery works with. All of it must outlast the delivery. */
struct delivery_needs {
    const struct program *program;
    const struct graph *graph;
    const struct view *view;
    struct edge_order *edge_order;
    const struct route_table *routes;
    struct network *network;
    struct team *team;
    struct schedule *schedule; /* whose vertices the messages wake */
    const char *states;        /* from which asks are answered */
    bool combines_sends;       /* before they travel */
};

/* Collective, on all OpenMP threads. */
struct delivery *delivery_new(const struct delivery_needs *needs);
void delivery_free(struct delivery *delivery);

/* ---- While vertices run ---- */

/* One thread's means of using a channel, beside the port. Each is NULL where the channel has no such use. */
struct channel_access {
    struct send_queue *sends;
    struct ask_queue *asks;
    struct list_queue *lists;
    struct groups_access *groups;
    const struct channel *inbox;
    bool takes_runs; /* a send along each out-edge may travel as a broadcast */
};

struct channel_access delivery_access(struct delivery *delivery, int channel, int thread);

/* The arrays that a plugin's inlined calls use. */
bsp_port_ delivery_port(const struct delivery *delivery, int channel);

/* What the last delivery has left for the threads to do. */
struct delivery_rest {
    size_t handed_over; /* messages that their owners have yet to take */
    bool has_sends;     /* all must have done so before any vertex runs */
    bool pulls_late;    /* the superstep must scan, and call delivery_pull_block */
    int64_t unread;     /* about how many messages vertices are to read one by one */
};

struct delivery_rest delivery_rest(const struct delivery *delivery);

/* On each thread, before its vertices run. It touches only those that the thread owns. */
void delivery_take_handed_over(struct delivery *delivery, int thread);

/* Once all threads have. */
void delivery_clear_handed_over(struct delivery *delivery);

/* The ports' arrays may move with each delivery. */
void delivery_update_ports(const struct delivery *delivery, bsp_port_ *ports);

/* Before a superstep that scans all stripes, and before each of those, on any thread. */
void delivery_begin_scan(struct delivery *delivery);
void delivery_begin_stripe(const struct delivery *delivery, slot_t first, slot_t last);

/* For at most BATCH vertices, before they are scanned. The ports then hold true for those alone. */
void delivery_pull_block(struct delivery *delivery, int thread, slot_t first, slot_t last, bsp_port_ *ports);

/* The port of the first channel that has filled inboxes, since a vertex mostly answers where it has heard.
 * Failing that, one whose items have no size. */
bsp_port_ delivery_likely_port(const struct delivery *delivery);

/* Whether some port holds true only for the vertices that it has been aimed at. */
bool delivery_needs_aiming(const struct delivery *delivery);

/* Returns how many of the first `count` slots, at least one, may now run as a batch with these ports. */
size_t delivery_aim_ports(const struct delivery *delivery, int thread, const slot_t *slots, size_t count,
                          bsp_port_ *ports);

/* After each batch: wipes the inboxes that it has read, and notes who has broadcast. */
void delivery_take_batch(struct delivery *delivery, int thread, const struct votes *votes);

/* On a thread that has run all the vertices that it owns, and no others. It may begin to deliver their
 * broadcasts, which saves the threads from meeting once more. Nothing that it does shows before delivery_run.
 */
void delivery_push_early(struct delivery *delivery, int thread);

/* After the last batch, and that call on all threads or on none. */
void delivery_close_inboxes(struct delivery *delivery, bool pushed_early);

/* ---- Between supersteps ---- */

/* What waits on a channel. */
struct channel_volume {
    int64_t arcs;     /* of the vertices that have broadcast */
    int64_t messages; /* sends, asks, draws, joins, and lists that go to one vertex */
};

/* This rank's, for each channel. */
void delivery_count(struct delivery *delivery, struct channel_volume *volumes);

/* After that, on several ranks: has the network send ahead what can go. Returns a bit for each queue that has
 * kept its messages back. */
uint32_t delivery_send_ahead(struct delivery *delivery, const struct channel_volume *volumes);

/* Whether delivery_run would do without the other ranks. */
bool delivery_is_local(const struct delivery *delivery, const struct channel_volume *volumes,
                       uint32_t kept_back);

/* Collective, before a change of the graph. That may remove a vertex that has been asked, or an edge that a
 * message was sent along. */
void delivery_expect_change(struct delivery *delivery);

/* Collective, with the sums of all ranks' volumes, and the bits that any of them has kept back. */
struct delivery_report delivery_run(struct delivery *delivery, const struct channel_volume *volumes,
                                    uint32_t kept_back, const struct list_reader *reader);

/* After delivery_count: the messages that wait. */
void delivery_save(struct delivery *delivery, struct snapshot *snapshot);

/* Takes an item if it is of a channel's kinds. `slot` is its id's, which is ID_ABSENT for a stray message. */
void delivery_restore(struct delivery *delivery, slot_t slot, const struct snapshot_item *item);

#endif
