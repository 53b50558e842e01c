/* The calls of bsprun.h that give a vertex memory: scratch, its buffer, and the table's rows. */
#include "engine/compute/worker.h"

void *bsp_scratch_(bsp_batch_ *batch, uint32_t index, size_t size) {
    return memset(scratch_take(&worker_of(batch)->scratch, index, size), 0, size);
}

void *bsp_buffer_(bsp_batch_ *batch, uint32_t index, const size_t *new_size, size_t *size) {
    struct states *states = worker_of(batch)->instance->states;
    if (new_size)
        states_resize_buffer(states, index, *new_size);
    const struct buffer *buffer = states_buffer(states, index);
    if (size)
        *size = buffer->size;
    return buffer->data;
}

void bsp_emit_(bsp_batch_ *batch, uint32_t index, const void *row, size_t size) {
    struct worker *worker = worker_of(batch);
    const bsp_program *declared = worker->program->declared;
    if (size == declared->row_size || (size < declared->row_size && program_has_vector_column(declared)))
        copy_struct(buffer_extend(&worker->rows, declared->row_size), row, declared->row_size);
    else
        bsp_say_(batch, index, BSP_FAIL_,
                 "bsp_emit: the row has %zu bytes, but the program's row_size is %zu", size,
                 declared->row_size);
}
