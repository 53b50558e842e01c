/* A thread's own inbox for every slot, in which it combines messages without regard to who owns their
 * vertices. That is the cheapest way for many messages, but emptying the tables takes a pass over all
 * vertices. Private to this folder. */
#ifndef ENGINE_DELIVERY_TABLES_H
#define ENGINE_DELIVERY_TABLES_H

#include "engine/delivery/channel.h"

/* On that thread, for a channel that combines: its table, which it is about to add to. */
struct mailbox *tables_use(struct channel *channel, int thread);

/* On the main thread: moves the messages for own vertices to their inboxes, and wakes them. */
void tables_empty(struct channel *channel);

#endif
