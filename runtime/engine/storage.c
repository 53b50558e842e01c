/* The memory that a program asks for: scratch, each vertex's buffer, and emitted rows. */
#include "engine/state.h"

void *scratch_take(struct worker *worker, slot_t slot, size_t size) {
    struct scratch *scratch = &worker->scratch;
    struct buffer *block = &scratch->block;
    if (scratch->owner != slot) {
        scratch->owner = slot;
        block->size = 0;
        if (scratch->outgrown.size)
            buffer_free_blocks(&scratch->outgrown);
    }
    if (size >= block->capacity - block->size) {
        BUFFER_PUSH(&scratch->outgrown, char *, block->data);
        size_t units = GREATER(2 * block->capacity, size) / alignof(max_align_t) + 1;
        *block = (struct buffer){memory_new(units, alignof(max_align_t)), 0, units * alignof(max_align_t)};
    }
    void *room = block->data + block->size;
    block->size += size + -size % alignof(max_align_t);
    return room;
}

void scratch_free(struct scratch *scratch) {
    buffer_free_blocks(&scratch->outgrown);
    buffer_free(&scratch->block);
}

void *bsp_scratch_(bsp_batch_ *batch, uint32_t index, size_t size) {
    return memset(scratch_take(worker_of(batch), index, size), 0, size);
}

void *bsp_buffer_(bsp_batch_ *batch, uint32_t index, const size_t *new_size, size_t *size) {
    struct stage *stage = &worker_of(batch)->engine->stage;
    struct buffer *buffer = &stage->buffers[index];
    if (new_size && *new_size > buffer->size) {
        if (!SHARED_LOAD(&stage->has_buffers))
            SHARED_STORE(&stage->has_buffers, true);
        size_t more = *new_size - buffer->size;
        memset(buffer_extend(buffer, more), 0, more);
    } else if (new_size && *new_size) {
        buffer->size = *new_size;
    } else if (new_size) {
        buffer_free(buffer);
    }
    if (size)
        *size = buffer->size;
    return buffer->data;
}

void bsp_emit_(bsp_batch_ *batch, uint32_t index, const void *row, size_t size) {
    struct worker *worker = worker_of(batch);
    if (size == worker->engine->program->row_size)
        buffer_append(&worker->rows, row, size);
    else
        bsp_misuse_(batch, index, "bsp_emit", 0);
}
