#include "store/sections.h"

#include "base/numbers.h"
#include "store/container.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static uint64_t checksum_of(const struct section *section, size_t block, size_t block_bytes) {
    return checksum_of_block(section->bytes + block * block_bytes,
                             LESSER(block_bytes, section->size - block * block_bytes), block);
}

const struct section *sections_find(const struct buffer *sections, uint32_t tag) {
    for (size_t i = 0; i < BUFFER_COUNT(sections, struct section); i++)
        if (BUFFER_ITEMS(sections, struct section)[i].tag == tag)
            return &BUFFER_ITEMS(sections, struct section)[i];
    return NULL;
}

uint64_t sections_write(const struct store_format *format, const struct buffer *sections, store_sink *sink,
                        void *context) {
    struct buffer front = {0};
    size_t block_bytes = block_bytes_of(format, format->version);
    uint64_t digest = 0;
    BUFFER_PUSH(&front, struct header, sealed(LOAD(uint64_t, format->magic), format->version));
    for (size_t i = 0; i < BUFFER_COUNT(sections, struct section); i++) {
        const struct section *section = &BUFFER_ITEMS(sections, struct section)[i];
        BUFFER_PUSH(&front, struct header, sealed(section->tag, section->size));
        size_t blocks = blocks_in(section->size, block_bytes);
        uint64_t *checksums = buffer_extend(&front, blocks * sizeof *checksums);
        for (size_t block = 0; block < blocks; block++)
            checksums[block] = checksum_of(section, block, block_bytes);
        digest = digest_section(digest, section->tag, checksums, blocks);
        sink(context, front.data, front.size);
        sink(context, section->bytes, section->size);
        sink(context, &(uint64_t){0}, -section->size % ALIGNMENT);
        front.size = 0;
    }
    BUFFER_PUSH(&front, struct header, sealed(0, 0));
    sink(context, front.data, front.size);
    buffer_free(&front);
    return digest;
}

static bool blocks_match(const struct section *section, const uint64_t *checksums, size_t block_bytes) {
    size_t blocks = blocks_in(section->size, block_bytes);
    bool match = true;
#pragma omp parallel for schedule(static) reduction(& : match) if (blocks > 1)
    for (size_t block = 0; block < blocks; block++)
        match &= checksums[block] == checksum_of(section, block, block_bytes);
    for (size_t at = section->size; at % ALIGNMENT; at++)
        match &= !section->bytes[at];
    return match;
}

static enum store_verdict read_sections(struct stored *stored, const struct store_format *format) {
    const char *at = stored->mapping, *end = at + stored->size;
    const struct header *header = stored->mapping;
    enum store_verdict verdict = judge_first_header(header, format);
    if (verdict != STORE_WHOLE)
        return verdict;
    size_t block_bytes = block_bytes_of(format, header->size);
    for (at += sizeof *header;
         (size_t)(end - at) >= sizeof *header && is_sealed(header = (const struct header *)at);) {
        at += sizeof *header;
        if (!header->tag)
            return at == end ? STORE_WHOLE : STORE_DAMAGED;
        size_t left = (size_t)(end - at), front = blocks_in(header->size, block_bytes) * sizeof(uint64_t),
               padding = -header->size % ALIGNMENT;
        if (header->size > left || front + header->size + padding > left)
            break;
        struct section section = {(uint32_t)header->tag, at + front, header->size};
        if (!blocks_match(&section, (const uint64_t *)at, block_bytes))
            break;
        BUFFER_PUSH(&stored->sections, struct section, section);
        at += front + section.size + padding;
    }
    return STORE_DAMAGED;
}

enum store_verdict stored_open(struct stored *stored, const char *path, const struct store_format *format) {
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
    return read_sections(stored, format);
}

void stored_close(struct stored *stored) {
    if (stored->mapping)
        munmap(stored->mapping, stored->size);
    buffer_free(&stored->sections);
    *stored = (struct stored){0};
}
