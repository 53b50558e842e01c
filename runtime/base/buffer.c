#include "base/buffer.h"

#include "base/memory.h"

#include <stdarg.h>
#include <stdio.h>

void buffer_print(struct buffer *buffer, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t length = (size_t)vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    va_start(arguments, format);
    vsnprintf(buffer_reserve(buffer, length + 1), length + 1, format, arguments);
    va_end(arguments);
    buffer->size += length;
}

void buffer_grow(struct buffer *buffer, size_t more) {
    size_t capacity = buffer->capacity ? 2 * buffer->capacity : 64;
    if (capacity - buffer->size < more)
        capacity = more > SIZE_MAX / 2 ? more : buffer->size + more;
    buffer->data = memory_resize(buffer->data, capacity, 1);
    buffer->capacity = capacity;
}

void buffer_free(struct buffer *buffer) {
    memory_free(buffer->data);
    *buffer = (struct buffer){0};
}

void buffer_free_blocks(struct buffer *pointers) {
    for (size_t i = 0; i < BUFFER_COUNT(pointers, void *); i++)
        memory_free(BUFFER_ITEMS(pointers, void *)[i]);
    buffer_free(pointers);
}

void buffers_free(struct buffer *buffers, size_t count) {
    for (size_t i = 0; buffers && i < count; i++)
        memory_free(buffers[i].data);
    memory_free(buffers);
}
