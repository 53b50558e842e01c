/* Every message that a vertex has on a channel without a combiner, put together when it asks for them.
 * Threads may read at once, each for its own vertices. */
#ifndef ENGINE_DELIVERY_INBOX_H
#define ENGINE_DELIVERY_INBOX_H

#include "engine/vertices/scratch.h"

struct channel;

/* In any order. The array lasts as long as scratch memory does, and is never NULL. */
const void *inbox_collect(const struct channel *channel, slot_t slot, struct scratch *scratch, size_t *count);

/* The same, and sorted unless the channel is BSP_UNORDERED. */
const void *inbox_read(const struct channel *channel, slot_t slot, struct scratch *scratch, size_t *count);

/* On a channel of floats: their sum, which lasts as long. */
const double *inbox_sum_floats(const struct channel *channel, slot_t slot, struct scratch *scratch);

#endif
