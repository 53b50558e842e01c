/* One channel's messages to single vertices. Each thread has a queue, which the plugin's inlined calls fill.
 * From there, a message for an own vertex is handed over to its owner. A thread that sends more messages
 * than there are vertices combines them in a table of its own instead. Where the channel has a combiner, a
 * message for another rank is combined in its thread, again in its rank, and again in its node. */
#ifndef ENGINE_DELIVERY_SENDS_H
#define ENGINE_DELIVERY_SENDS_H

#include "engine/delivery/report.h"
#include "exchange/network.h"
#include "graph/arcs.h"
#include "store/snapshot.h"

struct channel;
struct sends;
struct send_queue;

/* Unless `combining`, every message for another rank travels by itself. */
struct sends *sends_new(struct channel *channel, struct network *network, bool combining);
void sends_free(struct sends *sends);

struct send_queue *sends_queue(struct sends *sends, int thread);

/* The part of it that inlined calls use. When that is full, they call the engine. */
bsp_queue_ *send_queue_front(struct send_queue *queue);

/* On the queue's thread. `slot` is the receiver's if the caller knows it, which is faster, or else
 * ID_ABSENT. */
void send_queue_add(struct send_queue *queue, bsp_id to, slot_t slot, const void *message);

/* At least the messages that wait in this rank, and 0 if none does. Call it after the last is added, before
 * delivering or saving them. */
int64_t sends_count(struct sends *sends);

/* After counting: puts copies of those for other ranks into the network's transfer, if they are few and their
 * ranks are known. Returns whether it has. */
bool sends_pack(const struct sends *sends);

/* Collective. `total` is the sum of all ranks' counts. If they have `arrived`, the transfer holds what all
 * ranks have packed, and nothing more travels. Some messages may be left in the channel's
 * hand-over. */
void sends_deliver(struct sends *sends, int64_t total, bool arrived, struct delivery_report *report);

void sends_save(const struct sends *sends, struct snapshot *snapshot);
void sends_restore(struct sends *sends, const struct snapshot_item *item);

#endif
