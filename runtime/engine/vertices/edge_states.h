/* The bytes that a program keeps for each out-edge of a rank's own vertices. They are zero at first. */
#ifndef ENGINE_VERTICES_EDGE_STATES_H
#define ENGINE_VERTICES_EDGE_STATES_H

#include "engine/vertices/edge_order.h"
#include "store/snapshot.h"

struct edge_states;

struct edge_states *edge_states_new(const struct graph *graph, const struct view *view,
                                    struct edge_order *order, size_t edge_size);
void edge_states_free(struct edge_states *states);

/* A vertex's, in the order in which its program sees the edges; NULL if the program keeps none. */
void *edge_states_of(const struct edge_states *states, slot_t slot);

/* Zeroes the states of the arcs that are marked in `dropped`, so that an edge added again starts afresh. */
void edge_states_drop(struct edge_states *states, const uint8_t *dropped);

/* An edge is known by its neighbour and, in a snapshot `for_change`, by its weight too, since a new parallel
 * edge may come before it. Of edges that are alike, the older come first. */
void edge_states_save(struct edge_states *states, struct snapshot *snapshot, bool for_change);

/* Takes an item if it holds edge states. Edges that are no longer there lose theirs. */
void edge_states_restore(struct edge_states *states, slot_t slot, const struct snapshot_item *item);

#endif
