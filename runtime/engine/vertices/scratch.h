/* Memory that lasts for one vertex's turn. Each thread has its own. All zero is an empty one. */
#ifndef ENGINE_VERTICES_SCRATCH_H
#define ENGINE_VERTICES_SCRATCH_H

#include "graph/arcs.h"

struct scratch {
    slot_t owner;
    struct buffer block;
    struct buffer outgrown; /* pointers to earlier blocks of this turn */
};

/* Uninitialised bytes, aligned for any type. They last until another vertex takes some, or the turn ends. */
void *scratch_take(struct scratch *scratch, slot_t slot, size_t size);

void scratch_end_turn(struct scratch *scratch);
void scratch_free(struct scratch *scratch);

#endif
