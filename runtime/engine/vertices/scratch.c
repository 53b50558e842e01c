#include "engine/vertices/scratch.h"

#include "base/id_map.h"
#include "base/memory.h"

void scratch_grow(struct scratch *scratch, size_t size) {
    struct buffer *block = &scratch->block;
    BUFFER_PUSH(&scratch->outgrown, char *, block->data);
    size_t units = GREATER(2 * block->capacity, size) / alignof(max_align_t) + 1;
    *block = (struct buffer){memory_new(units, alignof(max_align_t)), 0, units * alignof(max_align_t)};
}

void scratch_end_turn(struct scratch *scratch) {
    scratch->owner = ID_ABSENT;
}

void scratch_free(struct scratch *scratch) {
    buffer_free_blocks(&scratch->outgrown);
    buffer_free(&scratch->block);
}
