/* Bytes that are taken from their front, and never past their end. */
#ifndef PARQUET_SPAN_H
#define PARQUET_SPAN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* After a failure it is empty, and numbers are 0. So a caller may look at `failed` late. */
struct span {
    const uint8_t *at, *end;
    bool failed;
};

static inline struct span span_of(const void *bytes, size_t size) {
    return (struct span){bytes, (const uint8_t *)bytes + size, false};
}

static inline size_t span_left(const struct span *span) {
    return (size_t)(span->end - span->at);
}

/* Returns false. */
static inline bool span_fail(struct span *span) {
    span->at = span->end;
    span->failed = true;
    return false;
}

/* Both fail if there are not so many. */
static inline struct span span_take(struct span *span, uint64_t size) {
    if (size > span_left(span))
        span_fail(span);
    if (span->failed)
        return *span;
    span->at += size;
    return span_of(span->at - size, size);
}

/* An unsigned little-endian number of up to eight bytes. */
static inline uint64_t span_number(struct span *span, size_t size) {
    uint64_t number = 0;
    for (struct span bytes = span_take(span, size); bytes.at < bytes.end;)
        number = number << 8 | *--bytes.end;
    return number;
}

static inline uint64_t span_varint(struct span *span) {
    uint64_t number = 0;
    for (int shift = 0; shift < 64 && span->at < span->end; shift += 7) {
        number |= (uint64_t)(*span->at & 0x7f) << shift;
        if (*span->at++ < 0x80)
            return number;
    }
    return span_fail(span);
}

static inline int64_t span_zigzag(struct span *span) {
    uint64_t number = span_varint(span);
    return (int64_t)(number >> 1 ^ -(number & 1));
}

#endif
