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

/* Collective. `arcs` are those of all ranks' senders. Unless `may_wait`, the inboxes are needed before the
 * next superstep. `tried_early`: all threads have called push_early. */
void broadcasts_deliver(struct broadcasts *broadcasts, int64_t arcs, bool may_wait, bool tried_early,
                        struct delivery_report *report);

#endif
