#include "store/sections.h"

#include "base/numbers.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "stored files are little-endian");

enum { BLOCK_BYTES = 1 << 20, ALIGNMENT = 8 };

/* The file's header has the magic and the version in place of a tag and a size. */
struct header {
    uint64_t tag, size, checksum;
};

static struct header sealed(uint64_t tag, uint64_t size) {
    uint64_t words[] = {tag, size};
    return (struct header){tag, size, XXH3_64bits(words, sizeof words)};
}

static size_t blocks_in(size_t size) {
    return (size + BLOCK_BYTES - 1) / BLOCK_BYTES;
}

static uint64_t checksum_of(const struct section *section, size_t block) {
    return XXH3_64bits(section->bytes + block * BLOCK_BYTES,
                       LESSER(BLOCK_BYTES, section->size - block * BLOCK_BYTES)) +
           block;
}

const struct section *sections_find(const struct buffer *sections, uint32_t tag) {
    for (size_t i = 0; i < BUFFER_COUNT(sections, struct section); i++)
        if (BUFFER_ITEMS(sections, struct section)[i].tag == tag)
            return &BUFFER_ITEMS(sections, struct section)[i];
    return NULL;
}

void sections_write(const struct store_format *format, const struct buffer *sections, store_sink *sink,
                    void *context) {
    struct buffer front = {0};
    BUFFER_PUSH(&front, struct header, sealed(LOAD(uint64_t, format->magic), format->version));
    for (size_t i = 0; i < BUFFER_COUNT(sections, struct section); i++) {
        const struct section *section = &BUFFER_ITEMS(sections, struct section)[i];
        BUFFER_PUSH(&front, struct header, sealed(section->tag, section->size));
        for (size_t block = 0; block < blocks_in(section->size); block++)
            BUFFER_PUSH(&front, uint64_t, checksum_of(section, block));
        sink(context, front.data, front.size);
        sink(context, section->bytes, section->size);
        sink(context, &(uint64_t){0}, -section->size % ALIGNMENT);
        front.size = 0;
    }
    BUFFER_PUSH(&front, struct header, sealed(0, 0));
    sink(context, front.data, front.size);
    buffer_free(&front);
}

static bool is_sealed(const struct header *header) {
    return header->checksum == sealed(header->tag, header->size).checksum;
}

static bool blocks_match(const struct section *section, const uint64_t *checksums, size_t share,
                         size_t shares) {
    size_t blocks = blocks_in(section->size), first = share_start(blocks, share, shares),
           last = share_start(blocks, share + 1, shares);
    bool match = true;
#pragma omp parallel for schedule(static) reduction(& : match) if (last - first > 1)
    for (size_t block = first; block < last; block++)
        match &= checksums[block] == checksum_of(section, block);
    for (size_t at = section->size; at % ALIGNMENT; at++)
        match &= !section->bytes[at];
    return match;
}

static enum store_verdict read_sections(struct stored *stored, const struct store_format *format, int share,
                                        int shares) {
    const char *at = stored->mapping, *end = at + stored->size;
    const struct header *header = stored->mapping;
    if (header->tag != LOAD(uint64_t, format->magic))
        return STORE_FOREIGN;
    if (!is_sealed(header))
        return STORE_DAMAGED;
    if (header->size > format->version)
        return STORE_NEWER;
    for (at += sizeof *header;
         (size_t)(end - at) >= sizeof *header && is_sealed(header = (const struct header *)at);) {
        at += sizeof *header;
        if (!header->tag)
            return at == end ? STORE_WHOLE : STORE_DAMAGED;
        size_t left = (size_t)(end - at), front = blocks_in(header->size) * sizeof(uint64_t),
               padding = -header->size % ALIGNMENT;
        if (header->size > left || front + header->size + padding > left)
            break;
        struct section section = {(uint32_t)header->tag, at + front, header->size};
        if (!blocks_match(&section, (const uint64_t *)at, (size_t)share, (size_t)shares))
            break;
        BUFFER_PUSH(&stored->sections, struct section, section);
        at += front + section.size + padding;
    }
    return STORE_DAMAGED;
}

enum store_verdict stored_open(struct stored *stored, const char *path, const struct store_format *format,
                               int share, int shares) {
    *stored = (struct stored){0};
    int descriptor = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (descriptor < 0)
        return STORE_UNREADABLE;
    struct stat file;
    bool plausible = fstat(descriptor, &file) == 0 && S_ISREG(file.st_mode) &&
                     (size_t)file.st_size >= sizeof(struct header);
    void *mapping =
        plausible ? mmap(NULL, (size_t)file.st_size, PROT_READ, MAP_PRIVATE, descriptor, 0) : MAP_FAILED;
    int error = errno;
    close(descriptor);
    errno = error;
    if (mapping == MAP_FAILED)
        return plausible ? STORE_UNREADABLE : STORE_DAMAGED;
    stored->mapping = mapping;
    stored->size = (size_t)file.st_size;
    return read_sections(stored, format, share, shares);
}

void stored_close(struct stored *stored) {
    if (stored->mapping)
        munmap(stored->mapping, stored->size);
    buffer_free(&stored->sections);
    *stored = (struct stored){0};
}
