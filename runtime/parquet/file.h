/* A Parquet file, by its footer. Once it is open, any threads may read its columns. */
#ifndef PARQUET_FILE_H
#define PARQUET_FILE_H

#include "base/fault.h"
#include "parquet/schema.h"

/* One column's pages in one row group. */
struct parquet_chunk {
    int64_t start, size, count;
    int codec, physical;
    enum { CHUNK_HERE, CHUNK_ENCRYPTED, CHUNK_ELSEWHERE } place;
};

struct parquet_group {
    int64_t first_row, rows;
    int64_t size;       /* of its chunks */
    size_t first_chunk; /* there is one for each leaf */
};

struct parquet_file {
    int descriptor;
    int64_t size, rows;
    struct buffer fields; /* struct parquet_field */
    struct buffer groups; /* struct parquet_group, without the empty ones */
    struct buffer chunks; /* struct parquet_chunk */
    struct buffer pandas; /* the JSON in which that describes its frame, or nothing */
};

/* Whether a file that starts with these bytes is meant to be Parquet, be it cut short or encrypted. */
bool parquet_starts(const char *bytes, size_t size);

/* Close it even if this fails. The faults of this folder do not name the file. */
bool parquet_open(struct parquet_file *file, const char *path, struct fault *fault);
void parquet_close(struct parquet_file *file);

static inline size_t parquet_group_count(const struct parquet_file *file) {
    return BUFFER_COUNT(&file->groups, struct parquet_group);
}

static inline const struct parquet_group *parquet_group_at(const struct parquet_file *file, size_t group) {
    return &BUFFER_ITEMS(&file->groups, struct parquet_group)[group];
}

/* Exactly so many bytes. */
bool parquet_read_bytes(const struct parquet_file *file, void *bytes, size_t size, int64_t offset,
                        struct fault *fault);

#endif
