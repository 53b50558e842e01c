/* One channel's messages of any length. Their items stay where they were written or received, and a bsp_list
 * that points to them is delivered like any other message without a combiner. A broadcast list goes to a rank
 * once. Each thread has a queue. */
#ifndef ENGINE_DELIVERY_LISTS_H
#define ENGINE_DELIVERY_LISTS_H

#include "engine/delivery/report.h"
#include "exchange/network.h"
#include "graph/arcs.h"
#include "store/snapshot.h"

struct channel;
struct pull_plan;
struct lists;
struct list_queue;

struct lists *lists_new(struct channel *channel, struct pull_plan *plan, struct network *network);
void lists_free(struct lists *lists);

struct list_queue *lists_queue(struct lists *lists, int thread);

/* On the queue's thread: copies the items. Without `to` it is a broadcast, whose sender's vote must say
 * so. */
void list_queue_add(struct list_queue *queue, bsp_id from, const bsp_id *to, const void *items, size_t count);

/* Those in this rank that go to one vertex. */
int64_t lists_count_sent(const struct lists *lists);

/* Has these vertices, on that thread, read the lists in their inboxes through the channel's `receive`
 * hook. */
struct list_reader {
    void (*read)(void *context, int thread, int channel, const slot_t *slots, size_t count);
    void *context;
};

/* Collective. With a `receive` hook, the lists are read and gone when this returns. */
void lists_deliver(struct lists *lists, const struct list_reader *reader, struct delivery_report *report);

/* In place of that, where no rank has a list that would reach anyone. */
void lists_drop(struct lists *lists);

/* Frees the items of the lists that were delivered, once they have been read. */
void lists_release(struct lists *lists);

void lists_save(const struct lists *lists, struct snapshot *snapshot);
void lists_restore(struct lists *lists, const struct snapshot_item *item);

#endif
