/* Few senders: each hands its value to its neighbours. Private to this folder. */
#ifndef ENGINE_DELIVERY_PUSH_H
#define ENGINE_DELIVERY_PUSH_H

#include "engine/delivery/channel.h"

/* From the senders at and after that place in the outbox's list, to this rank's own vertices. `likely_arcs`
 * is about how many arcs they have. */
void push_broadcasts(struct channel *channel, size_t first_sender, int64_t likely_arcs);

#endif
