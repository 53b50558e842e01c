/* The bytes of the container, for those who write and read it. Private to this folder. */
#ifndef STORE_CONTAINER_H
#define STORE_CONTAINER_H

#include "base/bytes.h"
#include "store/format.h"

#include <stdbool.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "stored files are little-endian");

enum { ALIGNMENT = 8 };

/* The file's header has the magic and the version in place of a tag and a size. */
struct header {
    uint64_t tag, size, checksum;
};

static inline struct header sealed(uint64_t tag, uint64_t size) {
    uint64_t words[] = {tag, size};
    return (struct header){tag, size, XXH3_64bits(words, sizeof words)};
}

static inline bool is_sealed(const struct header *header) {
    return header->checksum == sealed(header->tag, header->size).checksum;
}

static inline enum store_verdict judge_first_header(const struct header *header,
                                                    const struct store_format *format) {
    if (header->tag != LOAD(uint64_t, format->magic))
        return STORE_FOREIGN;
    if (!is_sealed(header))
        return STORE_DAMAGED;
    return header->size > format->version ? STORE_NEWER : STORE_WHOLE;
}

static inline size_t block_bytes_of(const struct store_format *format, uint64_t version) {
    return format->small_blocks_since && version >= format->small_blocks_since ? 1 << 16 : 1 << 20;
}

static inline size_t blocks_in(size_t size, size_t block_bytes) {
    return size / block_bytes + (size % block_bytes != 0);
}

static inline uint64_t checksum_of_block(const void *bytes, size_t size, size_t number) {
    return XXH3_64bits(bytes, size) + number;
}

/* A container's digest takes in each section's tag and checksums, and so all that it holds. */
static inline uint64_t digest_section(uint64_t digest, uint64_t tag, const uint64_t *checksums,
                                      size_t blocks) {
    return XXH3_64bits_withSeed(checksums, blocks * sizeof *checksums, digest + tag);
}

#endif
