/* The two ways in which integers are packed into bits. Each decodes as many as it is asked for, so that a
 * count in the file never sizes a block. PARQUET_PADDING bytes after their spans must be readable. */
#ifndef PARQUET_PACKED_H
#define PARQUET_PACKED_H

#include "parquet/span.h"
#include "parquet/values.h"

/* Numbers of `width` bits, from the lowest bit on. */
struct bits {
    const uint8_t *bytes;
    uint64_t next, left; /* the next number's place, and how many there still are */
    unsigned width;
};

/* Runs of one number, and runs of packed ones. All zero but for the span and the width is their start. */
struct runs {
    struct span span;
    struct bits bits; /* without bytes in a run of one number */
    uint64_t repeated;
};

static inline struct runs runs_of(struct span span, unsigned width) {
    return (struct runs){span, {.width = width}};
}

/* False if there are not so many. */
bool runs_read(struct runs *runs, union parquet_value *out, size_t count);

/* Moves past so many, if they are all known to be that number. */
bool runs_skip(struct runs *runs, uint64_t number, size_t count);

/* Differences, in blocks that each have a least one, and a width for each of their miniblocks. */
struct deltas {
    struct span span, widths;
    uint64_t miniblocks, miniblock_size, left, least, last;
    bool begun;
    struct bits bits;
};

struct deltas deltas_of(struct span span);
bool deltas_read(struct deltas *deltas, union parquet_value *out, size_t count);

/* What follows them. */
struct span deltas_rest(struct deltas deltas);

#endif
