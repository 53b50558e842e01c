#include "engine/vertices/states.h"

#include "base/cpu.h"
#include "base/memory.h"

struct states {
    const struct graph *graph;
    size_t size;
    char *array;
    struct buffer *buffers;
    bool has_buffers; /* otherwise their pages have never been touched */
};

struct states *states_new(const struct graph *graph, size_t state_size) {
    struct states *states = NEW(struct states, 1);
    *states = (struct states){graph, state_size, memory_zeroed(graph->owned, state_size),
                              memory_reserved(graph->owned, sizeof *states->buffers), false};
    return states;
}

void states_free(struct states *states) {
    buffers_free(states->buffers, states->has_buffers ? states->graph->owned : 0);
    memory_free(states->array);
    memory_free(states);
}

char *states_array(const struct states *states) {
    return states->array;
}

char *states_release(struct states *states) {
    char *array = states->array;
    states->array = NULL;
    return array;
}

const struct buffer *states_buffer(const struct states *states, slot_t slot) {
    return &states->buffers[slot];
}

void states_resize_buffer(struct states *states, slot_t slot, size_t size) {
    struct buffer *buffer = &states->buffers[slot];
    if (size > buffer->size) {
        if (!SHARED_LOAD(&states->has_buffers))
            SHARED_STORE(&states->has_buffers, true);
        size_t more = size - buffer->size;
        memset(buffer_extend(buffer, more), 0, more);
    } else if (size) {
        buffer->size = size;
    } else {
        buffer_free(buffer);
    }
}

void states_save(const struct states *states, struct snapshot *snapshot) {
    snapshot_add_column(snapshot, SNAPSHOT_STATES, 0, states->array, states->size);
    struct buffer records = {0};
    for (slot_t slot = 0; states->has_buffers && slot < states->graph->owned; slot++) {
        const struct buffer *buffer = &states->buffers[slot];
        if (buffer->size)
            memcpy(snapshot_record(&records, states->graph->ids[slot], buffer->size), buffer->data,
                   buffer->size);
    }
    snapshot_add_records(snapshot, SNAPSHOT_BUFFERS, 0, &records);
}

void states_restore(struct states *states, slot_t slot, const struct snapshot_item *item) {
    if (item->kind == SNAPSHOT_STATES) {
        copy_item(states->array + slot * states->size, item->bytes, states->size);
    } else if (item->kind == SNAPSHOT_BUFFERS) {
        states_resize_buffer(states, slot, item->size);
        copy_item(states->buffers[slot].data, item->bytes, item->size);
    }
}
