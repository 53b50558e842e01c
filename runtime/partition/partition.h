/* Which part, and so which rank, owns each id. A formula is known to every rank. A table is spread over them,
 * so looking into it is collective. */
#ifndef PARTITION_PARTITION_H
#define PARTITION_PARTITION_H

#include "base/sort.h"
#include "job/layout.h"
#include "partition/directory.h"

/* Parts are balanced by their arcs and vertices together, and a vertex counts as this many arcs. */
enum { ARCS_FOR_A_VERTEX = 4 };

/* Every id has a part, whether or not it is a vertex. One that the table lacks goes by its hash. */
struct partition {
    enum partitioner method; /* never auto */
    int parts;
    int *rank_of;    /* for each part */
    int64_t *starts; /* range: the least id of each part after the first */
    struct directory table;
};

static inline bool partition_is_table(const struct partition *partition) {
    return partition->method != PARTITIONER_HASH && partition->method != PARTITIONER_RANGE;
}

static inline int partition_by_formula(const struct partition *partition, int64_t id) {
    if (partition->method != PARTITIONER_RANGE)
        return hash_below(id, partition->parts);
    return id == INT64_MAX ? partition->parts - 1
                           : (int)search_i64(partition->starts, (size_t)partition->parts - 1, id + 1);
}

/* Collective, on all OpenMP threads. The transfer's `out` must be empty. */
void partition_find_parts(const struct partition *partition, struct transfer *transfer, const int64_t *ids,
                          size_t count, int *parts);
void partition_find_owners(const struct partition *partition, struct transfer *transfer, const int64_t *ids,
                           size_t count, int *owners);

/* Gives each part, heaviest first, to the rank with the least so far. */
void partition_deal(struct partition *partition, const int64_t *loads, int rank_count);

void partition_free(struct partition *partition);

#endif
