/* One channel on one graph: its mailbox, the arcs that its broadcasts follow, and its upkeep from one
 * superstep to the next. Private to this folder. */
#ifndef ENGINE_DELIVERY_CHANNEL_H
#define ENGINE_DELIVERY_CHANNEL_H

#include "engine/combine/kernels.h"
#include "engine/schedule/schedule.h"
#include "engine/team/team.h"
#include "graph/view.h"

struct channel {
    /* These do not change, but for the kernels when a sparse mailbox is made dense. */
    const bsp_channel *declared;
    int place;
    enum channel_kind kind;
    const struct kernels *kernels;
    const struct graph *graph;
    const struct view *view;
    const struct arcs *push_arcs; /* from the senders */
    const struct arcs *pull_arcs; /* from the receivers */
    struct team *team;
    struct schedule *schedule;
    struct waker *main_waker;

    bool filled; /* the inboxes have been given their empty value */
    bool open;   /* some vertex may have a message */

    /* Without a combiner, a pull leaves the messages in the outbox and puts that aside, and each vertex
     * gathers its own when it reads them. */
    bool gathering;
    struct outbox kept;

    char *windows; /* while the mailbox is sparse: for each thread, room for a batch's broadcasts */
    struct thread_arcs *arcs; /* of those that have broadcast */
    struct mailbox mailbox;
    struct thread_gap gap;
};

/* The caller has set the declaration, the place, the graph, the view, the team and the schedule. `extent` is
 * the number of slots that may hold a broadcast. */
void channel_init(struct channel *channel, slot_t extent);
void channel_free(struct channel *channel);

/* ---- While vertices run ---- */

bsp_port_ channel_port(const struct channel *channel);

/* On any thread: lists those of a batch that have broadcast. */
void channel_collect_senders(struct channel *channel, int thread, const struct votes *votes);

/* The arcs of this rank's vertices that have broadcast since the last delivery. */
int64_t channel_count_arcs(const struct channel *channel);

/* Once every vertex with a message has read it, and had its inbox wiped. */
void channel_close(struct channel *channel);

/* ---- Delivering, on the main thread ---- */

/* Before the first message of a superstep. */
void channel_open(struct channel *channel);

/* Before the first broadcast is delivered. */
void channel_make_dense(struct channel *channel);

/* Hands one message to an own vertex. Flush the main thread's waker after the last. */
void channel_accept(struct channel *channel, slot_t slot, const void *message);

/* On any thread, once it has delivered its share. */
void channel_flush_waker(const struct channel *channel, int thread);

/* After a push or a pull, or in place of one: readies the outbox for the next superstep. */
void channel_finish_broadcasts(struct channel *channel, bool pulled);

/* ---- Snapshots: the broadcasts, and the best values of an `improving` channel ---- */

void channel_save(const struct channel *channel, struct snapshot *snapshot);
void channel_restore(struct channel *channel, slot_t slot, const struct snapshot_item *item);

#endif
