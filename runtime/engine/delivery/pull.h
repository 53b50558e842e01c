/* Many senders: each vertex reads its neighbours' values. Private to this folder. */
#ifndef ENGINE_DELIVERY_PULL_H
#define ENGINE_DELIVERY_PULL_H

#include "engine/delivery/channel.h"
#include "exchange/mirrors.h"

/* What is known of one direction's rows. It is worked out at the first pull, and serves every channel that
 * pulls along those arcs. */
struct pull_plan;

struct pull_plan *pull_plan_new(void);
void pull_plan_free(struct pull_plan *plan);

/* Whether a pull would beat a push along that many arcs. One that `ends_early` leaves a row at its first
 * sender. */
bool pull_is_cheaper(const struct channel *channel, int64_t pushed_arcs, bool ends_early);

/* False, at no cost, where it surely would not. */
bool pull_might_pay(const struct channel *channel, int64_t pushed_arcs);

/* A row's parts are its arcs to own vertices and to mirrors. The lean part lacks those that hub reduction
 * works elsewhere. */
enum arc_part { PART_LOCAL, PART_REMOTE, PART_REMOTE_LEAN, PART_ALL };

/* Those that receive wake, unless a hook is to read their lists. */
void pull_broadcasts(struct channel *channel, struct pull_plan *plan, enum arc_part part);

/* In place of that, for all arcs: readies a late pull, if one is possible. The outbox must then be kept. */
bool pull_later(struct channel *channel, struct pull_plan *plan);

/* After the local part: combines what this rank's vertices, other than hubs, have for each mirror of a
 * hub. */
void pull_for_hub_mirrors(struct channel *channel, struct pull_plan *plan, struct parcel *partial);

#endif
