/* Memory that lasts for one vertex's turn. Each thread has its own. All zero is an empty one. */
#ifndef ENGINE_VERTICES_SCRATCH_H
#define ENGINE_VERTICES_SCRATCH_H

#include "base/cpu.h"
#include "graph/arcs.h"

#include <stdalign.h>

struct scratch {
    slot_t owner;
    struct buffer block;
    struct buffer outgrown; /* pointers to earlier blocks of this turn */
};

void scratch_grow(struct scratch *scratch, size_t size);

/* Uninitialised bytes, aligned for any type. They last until another vertex takes some, or the turn ends. */
static inline void *scratch_take(struct scratch *scratch, slot_t slot, size_t size) {
    struct buffer *block = &scratch->block;
    if (scratch->owner != slot) {
        scratch->owner = slot;
        block->size = 0;
        if (UNLIKELY(scratch->outgrown.size))
            buffer_free_blocks(&scratch->outgrown);
    }
    if (UNLIKELY(size >= block->capacity - block->size))
        scratch_grow(scratch, size);
    void *room = block->data + block->size;
    block->size += size + -size % alignof(max_align_t);
    return room;
}

void scratch_end_turn(struct scratch *scratch);
void scratch_free(struct scratch *scratch);

#endif
