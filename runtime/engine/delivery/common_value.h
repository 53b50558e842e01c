/* Where labels spread, most senders soon say the same. Under a combiner that ignores repeats, that value is
 * pulled like a signal, which ends at a row's first sender, and only the others are pushed. Private to this
 * folder. */
#ifndef ENGINE_DELIVERY_COMMON_VALUE_H
#define ENGINE_DELIVERY_COMMON_VALUE_H

#include "engine/delivery/channel.h"

/* On a lone rank, before any other message of the superstep. Returns whether it has delivered the broadcasts
 * so. */
bool common_value_deliver(struct channel *channel);

#endif
