/* Answers one BSP_DRAWS channel. Its questions wait in the outbox as broadcasts would, and are saved as those
 * are. Private to this folder. */
#ifndef ENGINE_DELIVERY_DRAWS_H
#define ENGINE_DELIVERY_DRAWS_H

#include "engine/delivery/channel.h"
#include "engine/delivery/report.h"
#include "engine/vertices/edge_order.h"
#include "exchange/network.h"

struct draws;

struct draws *draws_new(struct channel *channel, struct edge_order *order, struct network *network);
void draws_free(struct draws *draws);

/* Before a change of the graph. A vertex that is then gone has no neighbour, and is no error. */
void draws_expect_change(struct draws *draws);

/* Collective. */
void draws_deliver(struct draws *draws, struct delivery_report *report);

#endif
