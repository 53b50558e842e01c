/* Lets a plugin use a channel whose mailbox is sparse. Its inlined calls take the outbox and the inbox for
 * arrays by slot, so the port is given arrays that hold true for a few vertices at a time. Private to this
 * folder. */
#ifndef ENGINE_DELIVERY_SPARSE_H
#define ENGINE_DELIVERY_SPARSE_H

#include "engine/delivery/channel.h"

/* Returns how many of the first `count` slots, at least one, may now run with this port. */
size_t sparse_aim_port(const struct channel *channel, int thread, const slot_t *slots, size_t count,
                       bsp_port_ *port);

/* After those have run: moves what they have broadcast to the outbox. */
void sparse_keep_broadcasts(struct channel *channel, int thread, const struct votes *votes);

#endif
