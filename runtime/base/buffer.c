#include "base/buffer.h"

#include "base/memory.h"

void buffer_grow(struct buffer *buffer, size_t more) {
    size_t capacity = buffer->capacity ? 2 * buffer->capacity : 64;
    if (capacity - buffer->size < more)
        capacity = more > SIZE_MAX / 2 ? more : buffer->size + more;
    char *data = memory_new(capacity, 1);
    if (buffer->data)
        memcpy(data, buffer->data, buffer->size);
    memory_free(buffer->data);
    buffer->data = data;
    buffer->capacity = capacity;
}

void buffer_free(struct buffer *buffer) {
    memory_free(buffer->data);
    *buffer = (struct buffer){0};
}

void buffers_free(struct buffer *buffers, size_t count) {
    for (size_t i = 0; buffers && i < count; i++)
        memory_free(buffers[i].data);
    memory_free(buffers);
}
