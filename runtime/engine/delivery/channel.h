/* One channel on one graph: its mailbox, the arcs that its broadcasts follow, and its upkeep from one
 * superstep to the next. Private to this folder. */
#ifndef ENGINE_DELIVERY_CHANNEL_H
#define ENGINE_DELIVERY_CHANNEL_H

#include "engine/combine/records.h"
#include "engine/delivery/senders.h"
#include "engine/schedule/schedule.h"
#include "graph/view.h"

/* What a channel has for each thread. */
struct channel_thread {
    struct records records; /* of the vertices that it owns */
    char *window;           /* room for a batch's messages: see late_pull.h and sparse.h */
    uint8_t received[BATCH];
    struct mailbox table; /* see tables.h */
    bool has_tabled;
    struct thread_gap gap;
};

enum { PUSHED, SENT, HANDOVERS };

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
    struct senders *senders;
    struct handover *handovers[HANDOVERS];
    struct channel_thread *threads;
    struct mailbox mailbox;

    /* A pull may leave the messages in the outbox and put that aside. Without a combiner, each vertex then
     * gathers its own when it reads them. With one, the pull is late. */
    struct outbox kept;
    struct thread_gap gap;

    struct handover *early; /* see push_early */
    bool gathering, late;
    bool open;        /* some vertex may have a message in its inbox */
    bool handed_over; /* the hand-overs hold messages that their owners are to take */
    struct thread_gap end_gap;
};

/* The caller has set the declaration, the place, the graph, the view, the team and the schedule. `extent` is
 * the number of slots that may hold a broadcast. `fold` is as in struct combining. */
void channel_init(struct channel *channel, slot_t extent, bsp_fold_ *fold);
void channel_free(struct channel *channel);

/* ---- While vertices run ---- */

bsp_port_ channel_port(const struct channel *channel);

/* On that thread: room for BATCH messages. */
char *channel_window(const struct channel *channel, int thread);

/* Once every vertex with a message has read it, and had its inbox wiped. */
void channel_close(struct channel *channel);

/* ---- Delivering, on the main thread ---- */

/* Before the first message of a superstep that goes into an inbox. */
void channel_open(struct channel *channel);

/* Before the first broadcast is delivered. */
void channel_make_dense(struct channel *channel);

/* Hands one message to an own vertex. */
void channel_accept(struct channel *channel, slot_t slot, const void *message);

/* After a push or a pull, or in place of one: readies the outbox for the next superstep. One that is `kept`
 * is read then. */
void channel_finish_broadcasts(struct channel *channel, bool kept);

/* After the last message: returns how many wait in the hand-overs. */
size_t channel_count_handed_over(struct channel *channel);

/* On each thread, after that: takes those for its vertices, and wakes them if asked to. */
void channel_take_handed_over(struct channel *channel, int thread, bool waking);

/* Once all threads have, and before any vertex sends again. */
void channel_clear_handed_over(struct channel *channel);

/* ---- Snapshots: the broadcasts, and the best values of an `improving` channel ---- */

void channel_save(struct channel *channel, struct snapshot *snapshot);
void channel_restore(struct channel *channel, slot_t slot, const struct snapshot_item *item);

#endif
