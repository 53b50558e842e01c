/* The state and the lasting buffer of each of a rank's own vertices. A thread may use those of the vertex
 * whose turn it runs. */
#ifndef ENGINE_VERTICES_STATES_H
#define ENGINE_VERTICES_STATES_H

#include "graph/graph.h"
#include "store/snapshot.h"

struct states;

/* States are zeroed, and buffers empty. */
struct states *states_new(const struct graph *graph, size_t state_size);
void states_free(struct states *states);

/* The states, one after another in order of slot. */
char *states_array(const struct states *states);

/* Hands that array over to the caller, for memory_free. */
char *states_release(struct states *states);

const struct buffer *states_buffer(const struct states *states, slot_t slot);

/* Keeps the bytes that fit, and zeroes the new ones. */
void states_resize_buffer(struct states *states, slot_t slot, size_t size);

void states_save(const struct states *states, struct snapshot *snapshot);

/* Takes an item if it is a state or a buffer. */
void states_restore(struct states *states, slot_t slot, const struct snapshot_item *item);

#endif
