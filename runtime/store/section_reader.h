/* Reads only some bytes of a container, and checks each that it reads. */
#ifndef STORE_SECTION_READER_H
#define STORE_SECTION_READER_H

#include "store/sections.h"

#include <stdint.h>

struct section_reader {
    int descriptor; /* the caller's */
    uint32_t version;
    uint64_t end;    /* where the container ends in the file */
    uint64_t digest; /* as sections_write gave it */
    size_t block_bytes;
    struct buffer places; /* of the sections */
};

/* The container that begins at `start`. Close it even if this fails. Where the file is unreadable, errno says
 * why. */
enum store_verdict section_reader_open(struct section_reader *reader, int descriptor, uint64_t start,
                                       const struct store_format *format);
void section_reader_close(struct section_reader *reader);

/* -1 if there is no such section. */
int64_t section_reader_size(const struct section_reader *reader, uint32_t tag);

/* On all OpenMP threads. False if the bytes are not there, or are damaged. */
bool section_reader_read(const struct section_reader *reader, uint32_t tag, uint64_t offset, size_t size,
                         void *bytes);

/* The same for a section of 64-bit items: those at some rising places. */
bool section_reader_pick(const struct section_reader *reader, uint32_t tag, const uint32_t *places,
                         size_t count, int64_t *items);

#endif
