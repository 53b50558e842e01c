/* One `lookup` channel's questions about the states of vertices, and their answers. Each thread has a
 * queue. */
#ifndef ENGINE_DELIVERY_ASKS_H
#define ENGINE_DELIVERY_ASKS_H

#include "engine/delivery/report.h"
#include "exchange/network.h"
#include "graph/arcs.h"
#include "store/snapshot.h"

struct channel;
struct asks;
struct ask_queue;

/* `states` are those of the rank's own vertices, in order of slot. */
struct asks *asks_new(struct channel *channel, struct network *network, const char *states,
                      size_t state_size);
void asks_free(struct asks *asks);

struct ask_queue *asks_queue(struct asks *asks, int thread);

/* On the queue's thread. False, and nothing is added, if the vertex has asked already in this turn. */
bool ask_queue_add(struct ask_queue *queue, slot_t asker, bsp_id whom);

int64_t asks_count(const struct asks *asks);

/* Collective, before a change of the graph: fetches the answers of the vertices that exist now, and keeps
 * them for the delivery. The other asks may be for vertices that are about to be added. */
void asks_answer_early(struct asks *asks);

/* Collective. A rank asks another once for each id, however many of its vertices want to know. */
void asks_deliver(struct asks *asks, struct delivery_report *report);

void asks_save(const struct asks *asks, struct snapshot *snapshot);
void asks_restore(struct asks *asks, slot_t asker, const struct snapshot_item *item);

#endif
