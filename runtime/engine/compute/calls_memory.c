/* The calls of bsprun.h that give a vertex memory: scratch, its buffer, an input, and the table's rows. */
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

/* The caller goes on with zeros, as many as it may read. */
const void *bsp_no_input_(bsp_batch_ *batch, uint32_t index, const char *call, const bsp_input *input) {
    const struct arcs *ways = worker_of(batch)->instance->view.ways;
    bsp_say_(batch, index, BSP_FAIL_, "%s: %s", call,
             !input->width ? "the input names no column; its `width` is then 0"
             : !input->bound_
                 ? "inputs cannot be read while the graph is contracted"
                 : "the call must suit the input's `type` and `edges`, and a direction is BSP_OUT or BSP_IN");
    int64_t edges = GREATER(arcs_degree(&ways[BSP_OUT], index), arcs_degree(&ways[BSP_IN], index));
    return bsp_scratch_(batch, index,
                        (size_t)(GREATER(edges, 1) * GREATER(input->width, 1)) * sizeof(bsp_number));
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
