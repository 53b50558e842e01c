/* A pull that waits until the next superstep. Each block of vertices then pulls just before it runs, into a
 * window that stays in the cache, and the rank's inboxes are never touched. Private to this folder. */
#ifndef ENGINE_DELIVERY_LATE_PULL_H
#define ENGINE_DELIVERY_LATE_PULL_H

#include "engine/delivery/channel.h"

/* Pulls for at most BATCH vertices, wakes those that receive, and aims the port at their messages. */
void late_pull(struct channel *channel, int thread, slot_t first, slot_t last, bsp_port_ *port);

#endif
