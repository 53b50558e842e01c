/* Bytes that grow at their end; also any growing array. All zero is an empty buffer. */
#ifndef BASE_BUFFER_H
#define BASE_BUFFER_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

struct buffer {
    char *data;
    size_t size, capacity;
};

void buffer_grow(struct buffer *buffer, size_t more);
void buffer_free(struct buffer *buffer);

/* Appends text. A NUL follows it, and does not count. */
void buffer_print(struct buffer *buffer, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Frees a buffer of pointers, and the blocks that they point to. */
void buffer_free_blocks(struct buffer *pointers);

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

/* memcpy, without a call for the usual sizes of a message. */
static inline void copy_item(void *to, const void *from, size_t size) {
    if (size == sizeof(uint64_t))
        memcpy(to, from, sizeof(uint64_t));
    else if (size == sizeof(uint32_t))
        memcpy(to, from, sizeof(uint32_t));
    else if (size)
        memcpy(to, from, size);
}

/* The same for a size that is likely to be a small struct's. */
static inline void copy_struct(void *to, const void *from, size_t size) {
    enum { HALF = 16 };
    if (size < HALF || size > (size_t)2 * HALF) {
        copy_item(to, from, size);
        return;
    }
    memcpy(to, from, HALF);
    memcpy((char *)to + size - HALF, (const char *)from + size - HALF, HALF);
}

static inline void buffer_append(struct buffer *buffer, const void *bytes, size_t size) {
    if (size)
        copy_item(buffer_extend(buffer, size), bytes, size);
}

/* A value that may not be aligned. */
#define LOAD(type, at) (*(__typeof__(type) *)memcpy(&(type){0}, at, sizeof(type)))

#define BUFFER_PUSH(buffer, type, ...)                                                                       \
    (*(__typeof__(type) *)buffer_extend(buffer, sizeof(type)) = __VA_ARGS__)
#define BUFFER_ITEMS(buffer, type) ((__typeof__(type) *)(void *)(buffer)->data)
#define BUFFER_COUNT(buffer, type) ((buffer)->size / sizeof(type))

#endif
