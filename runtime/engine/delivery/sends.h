/* One channel's messages to vertices by their ids. Each thread has a queue. Where the channel has a combiner,
 * a message is combined in that queue, again in its rank, and again in its node. */
#ifndef ENGINE_DELIVERY_SENDS_H
#define ENGINE_DELIVERY_SENDS_H

#include "engine/delivery/report.h"
#include "exchange/network.h"
#include "graph/arcs.h"
#include "store/snapshot.h"

struct channel;
struct sends;
struct send_queue;

/* Unless `combining`, every message travels by itself. */
struct sends *sends_new(struct channel *channel, struct network *network, bool combining);
void sends_free(struct sends *sends);

struct send_queue *sends_queue(struct sends *sends, int thread);

/* On the queue's thread. `slot` is the receiver's if the caller knows it, which is faster, or else
 * ID_ABSENT. */
void send_queue_add(struct send_queue *queue, bsp_id to, slot_t slot, const void *message);

/* The messages that wait in this rank. Call it after the last is added, before delivering or saving them. */
int64_t sends_count(struct sends *sends);

/* Collective. `total` is the sum of all ranks' counts. */
void sends_deliver(struct sends *sends, int64_t total, struct delivery_report *report);

void sends_save(const struct sends *sends, struct snapshot *snapshot);
void sends_restore(struct sends *sends, const struct snapshot_item *item);

#endif
