/* Which part, and so which rank, owns each id. It is the same on every rank. */
#ifndef PARTITION_PARTITION_H
#define PARTITION_PARTITION_H

#include "base/console.h"
#include "base/id_map.h"
#include "dataset/dataset.h"
#include "job/layout.h"
#include "ranks/nodes.h"

/* An id that the method has no word on goes by its hash. */
struct partition {
    enum partitioner method; /* never auto */
    int parts;
    int *rank_of;         /* for each part */
    int64_t *starts;      /* range: the least id of each part after the first */
    struct id_map places; /* METIS: each id's place in `part_at` */
    int *part_at;
};

/* Collective, on all OpenMP threads. `lasting` says that the partition will serve many runs. */
bool partition_make(struct partition *partition, const struct dataset *dataset, const struct layout *layout,
                    bool lasting, const struct ranks *ranks, struct console *console, struct fault *fault);

/* A partition that is known already. It takes `part_at`. */
void partition_by_table(struct partition *partition, int parts, const int64_t *ids, int *part_at,
                        size_t count);

/* Gives each part, heaviest first, to the rank with the least so far. */
void partition_deal(struct partition *partition, const int64_t *loads, int rank_count);

void partition_free(struct partition *partition);

int partition_look_up(const struct partition *partition, int64_t id);

static inline int partition_hash(int64_t id, int parts) {
    return (int)((hash_mix((uint64_t)id + 1) >> 32) * (uint64_t)parts >> 32);
}

/* Every id has a part, whether or not it is a vertex. */
static inline int partition_part(const struct partition *partition, int64_t id) {
    return partition->method == PARTITIONER_HASH ? partition_hash(id, partition->parts)
                                                 : partition_look_up(partition, id);
}

static inline int partition_owner(const struct partition *partition, int64_t id) {
    return partition->rank_of[partition_part(partition, id)];
}

#endif
