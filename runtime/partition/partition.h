/* Which part, and so which rank, owns each id. It is the same on every rank. */
#ifndef PARTITION_PARTITION_H
#define PARTITION_PARTITION_H

#include "base/console.h"
#include "base/ranks.h"
#include "job/layout.h"
#include "read/dataset.h"

struct partition {
    enum partitioner method; /* never auto */
    int parts;
    int *rank_of; /* for each part */
    struct partition_table *table;
};

/* Collective, on all OpenMP threads. It heeds the layout's partitioner and partitions. */
bool partition_make(struct partition *partition, const struct dataset *dataset, const struct layout *layout,
                    const struct ranks *ranks, struct console *console, struct fault *fault);

/* The parts of many ids. Every id has one, whether or not it is a vertex. Any thread may call these. */
void partition_parts(const struct partition *partition, const int64_t *ids, size_t count, int *parts);

/* The same, for their ranks. */
void partition_owners(const struct partition *partition, const int64_t *ids, size_t count, int *owners);
int partition_owner(const struct partition *partition, int64_t id);

void partition_free(struct partition *partition);

#endif
