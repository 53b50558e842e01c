/* Few senders: each hands its value to its neighbours. Where threads share a push, they leave the messages in
 * the hand-over. Private to this folder. */
#ifndef ENGINE_DELIVERY_PUSH_H
#define ENGINE_DELIVERY_PUSH_H

#include "engine/delivery/channel.h"

/* From the rank's own senders to its own vertices. */
void push_own_broadcasts(struct channel *channel);

/* The same from these senders, which may be mirrors. */
void push_listed_broadcasts(struct channel *channel, struct slot_list senders);

/* On a thread whose vertices have all run, while others may not have: pushes its senders' broadcasts into a
 * hand-over of their own, if they are few. */
void push_early(struct channel *channel, int thread);

/* After all threads have been asked to: whether that was the whole of push_own_broadcasts. If not, it is
 * undone. */
bool push_adopt_early(struct channel *channel);

#endif
