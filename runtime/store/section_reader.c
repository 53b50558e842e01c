#include "store/section_reader.h"

#include "base/files.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "store/container.h"

#include <sys/stat.h>

enum { LEAST_BYTES_FOR_THREADS = 1 << 21 };

struct place {
    uint64_t tag, start, size;
    uint64_t *checksums;
};

static bool read_at(const struct section_reader *reader, void *bytes, size_t size, uint64_t at) {
    return read_fully(reader->descriptor, bytes, size, (off_t)at) == (ssize_t)size;
}

/* The reader's end stands after the section's header. */
static bool add_section(struct section_reader *reader, const struct header *header, uint64_t file_size) {
    uint64_t left = file_size - reader->end, padding = -header->size % ALIGNMENT, zeros = 0;
    size_t blocks = blocks_in(header->size, reader->block_bytes), front = blocks * sizeof(uint64_t);
    if (header->size > left || front + header->size + padding > left)
        return false;
    struct place place = {header->tag, reader->end + front, header->size, NEW(uint64_t, blocks)};
    BUFFER_PUSH(&reader->places, struct place, place);
    if (!read_at(reader, place.checksums, front, reader->end) ||
        !read_at(reader, &zeros, padding, place.start + place.size) || zeros)
        return false;
    reader->digest = digest_section(reader->digest, header->tag, place.checksums, blocks);
    reader->end = place.start + place.size + padding;
    return true;
}

enum store_verdict section_reader_open(struct section_reader *reader, int descriptor, uint64_t start,
                                       const struct store_format *format) {
    struct header header;
    struct stat file;
    *reader = (struct section_reader){descriptor, .end = start + sizeof header};
    if (fstat(descriptor, &file) != 0)
        return STORE_UNREADABLE;
    if (!S_ISREG(file.st_mode) || start > (uint64_t)file.st_size || reader->end > (uint64_t)file.st_size)
        return STORE_DAMAGED;
    if (!read_at(reader, &header, sizeof header, start))
        return STORE_UNREADABLE;
    enum store_verdict verdict = judge_first_header(&header, format);
    if (verdict != STORE_WHOLE)
        return verdict;
    reader->version = (uint32_t)header.size;
    reader->block_bytes = block_bytes_of(format, header.size);
    while (read_at(reader, &header, sizeof header, reader->end) && is_sealed(&header)) {
        reader->end += sizeof header;
        if (!header.tag)
            return STORE_WHOLE;
        if (!add_section(reader, &header, (uint64_t)file.st_size))
            break;
    }
    return STORE_DAMAGED;
}

void section_reader_close(struct section_reader *reader) {
    for (size_t i = 0; i < BUFFER_COUNT(&reader->places, struct place); i++)
        memory_free(BUFFER_ITEMS(&reader->places, struct place)[i].checksums);
    buffer_free(&reader->places);
}

static const struct place *place_of(const struct section_reader *reader, uint32_t tag) {
    for (size_t i = 0; i < BUFFER_COUNT(&reader->places, struct place); i++)
        if (BUFFER_ITEMS(&reader->places, struct place)[i].tag == tag)
            return &BUFFER_ITEMS(&reader->places, struct place)[i];
    return NULL;
}

int64_t section_reader_size(const struct section_reader *reader, uint32_t tag) {
    const struct place *place = place_of(reader, tag);
    return place ? (int64_t)place->size : -1;
}

static bool read_block(const struct section_reader *reader, const struct place *place, size_t block,
                       void *bytes) {
    size_t begin = block * reader->block_bytes, size = LESSER(reader->block_bytes, place->size - begin);
    return read_at(reader, bytes, size, place->start + begin) &&
           checksum_of_block(bytes, size, block) == place->checksums[block];
}

/* What one block has of the bytes from `offset` to `end`. */
static bool read_overlap(const struct section_reader *reader, const struct place *place, size_t block,
                         uint64_t offset, uint64_t end, char *bytes) {
    uint64_t first = block * reader->block_bytes, last = LESSER(first + reader->block_bytes, place->size);
    if (offset <= first && last <= end)
        return read_block(reader, place, block, bytes + (first - offset));
    char *whole = NEW(char, reader->block_bytes);
    bool good = read_block(reader, place, block, whole);
    uint64_t from = GREATER(first, offset);
    if (good)
        memcpy(bytes + (from - offset), whole + (from - first), LESSER(last, end) - from);
    memory_free(whole);
    return good;
}

bool section_reader_read(const struct section_reader *reader, uint32_t tag, uint64_t offset, size_t size,
                         void *bytes) {
    const struct place *place = place_of(reader, tag);
    if (!place || offset > place->size || size > place->size - offset)
        return false;
    size_t first = offset / reader->block_bytes,
           last = size ? blocks_in(offset + size, reader->block_bytes) : 0;
    bool good = true;
#pragma omp parallel for schedule(static) reduction(& : good) if (size > LEAST_BYTES_FOR_THREADS)
    for (size_t block = first; block < last; block++)
        good &= read_overlap(reader, place, block, offset, offset + size, bytes);
    return good;
}

bool section_reader_pick(const struct section_reader *reader, uint32_t tag, const uint32_t *places,
                         size_t count, int64_t *items) {
    const struct place *place = place_of(reader, tag);
    if (!place || (count && places[count - 1] >= place->size / sizeof *items))
        return false;
    size_t per_block = reader->block_bytes / sizeof *items;
    int64_t *held = NEW(int64_t, per_block);
    bool good = true;
    for (size_t i = 0; good && i < count;) {
        size_t block = places[i] / per_block, first = block * per_block;
        good = read_block(reader, place, block, held);
        for (; good && i < count && places[i] < first + per_block; i++)
            items[i] = held[places[i] - first];
    }
    memory_free(held);
    return good;
}
