/* Delivers one channel's broadcasts, unless they are lists. Arcs within the rank are worked while the values
 * cross to the other ranks. Private to this folder. */
#ifndef ENGINE_DELIVERY_BROADCASTS_H
#define ENGINE_DELIVERY_BROADCASTS_H

#include "engine/delivery/pull.h"
#include "engine/delivery/report.h"
#include "exchange/network.h"
#include "exchange/routes.h"

struct broadcasts;

struct broadcasts *broadcasts_new(struct channel *channel, struct pull_plan *plan,
                                  const struct routes *routes, struct network *network);
void broadcasts_free(struct broadcasts *broadcasts);

/* Puts what the other ranks need into the network's transfer, unless it had better wait until the sum of all
 * ranks' arcs is known. Returns whether it has. */
bool broadcasts_pack(struct broadcasts *broadcasts);

struct broadcast_facts {
    int64_t arcs;     /* of all ranks' senders */
    bool arrived;     /* the transfer holds what all ranks have packed */
    bool may_wait;    /* the inboxes are not needed before the next superstep */
    bool tried_early; /* all threads have called push_early */
};

/* Collective. */
void broadcasts_deliver(struct broadcasts *broadcasts, struct broadcast_facts facts,
                        struct delivery_report *report);

#endif
