/* A map from ids to 32-bit numbers that is spread over the ranks, so that none holds all of it. All zero is
 * an empty one. */
#ifndef PARTITION_DIRECTORY_H
#define PARTITION_DIRECTORY_H

#include "base/id_map.h"
#include "ranks/transfer.h"

struct directory {
    struct id_map entries; /* of the ids whose home this rank is */
};

/* One of `count` numbers, as if at random. */
static inline int hash_below(int64_t id, int count) {
    return (int)((hash_mix((uint64_t)id + 1) >> 32) * (uint64_t)count >> 32);
}

/* Runs of ids share a home, so that the lookups for a sorted file stay near each other. */
static inline int directory_home(int64_t id, int rank_count) {
    enum { RUN_BITS = 10 };
    return hash_below(id >> RUN_BITS, rank_count);
}

/* Collective. Any rank may give any id. The numbers of an id that is given more than once are added up. */
void directory_make(struct directory *directory, const int64_t *ids, const uint32_t *numbers, size_t count,
                    const struct ranks *ranks);

/* Collective: each id's number, or ID_ABSENT. */
void directory_find(const struct directory *directory, struct transfer *transfer, const int64_t *ids,
                    size_t count, uint32_t *numbers);

void directory_free(struct directory *directory);

/* Readies an empty map for the ids that have arrived in records of `size` bytes, each of which starts with
 * one. */
void id_map_expect_arrivals(struct id_map *map, const struct transfer *transfer, size_t size);

#endif
