/* Bytes that grow at their end; also any growing array. All zero is an empty buffer. */
#ifndef BASE_BUFFER_H
#define BASE_BUFFER_H

#include <stddef.h>
#include <string.h>

struct buffer {
    char *data;
    size_t size, capacity;
};

void buffer_grow(struct buffer *buffer, size_t more);
void buffer_free(struct buffer *buffer);

/* Frees an array of buffers, and each of them. */
void buffers_free(struct buffer *buffers, size_t count);

/* Room for `more` bytes at the end, which do not count yet. Earlier pointers into the buffer die. */
static inline void *buffer_reserve(struct buffer *buffer, size_t more) {
    if (!buffer->data || buffer->capacity - buffer->size < more)
        buffer_grow(buffer, more);
    return buffer->data + buffer->size;
}

/* The same, and they count. */
static inline void *buffer_extend(struct buffer *buffer, size_t more) {
    void *room = buffer_reserve(buffer, more);
    buffer->size += more;
    return room;
}

static inline void buffer_append(struct buffer *buffer, const void *bytes, size_t size) {
    if (size)
        memcpy(buffer_extend(buffer, size), bytes, size);
}

#define BUFFER_PUSH(buffer, type, ...)                                                                       \
    (*(__typeof__(type) *)buffer_extend(buffer, sizeof(type)) = __VA_ARGS__)
#define BUFFER_ITEMS(buffer, type) ((__typeof__(type) *)(void *)(buffer)->data)
#define BUFFER_COUNT(buffer, type) ((buffer)->size / sizeof(type))

#endif
