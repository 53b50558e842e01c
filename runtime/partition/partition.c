#include "partition/partition.h"

#include "base/memory.h"

enum { LEAST_FOR_THREADS = 1 << 15 };

void partition_find_parts(const struct partition *partition, struct transfer *transfer, const int64_t *ids,
                          size_t count, int *parts) {
    bool table = partition_is_table(partition);
    if (table)
        directory_find(&partition->table, transfer, ids, count, (uint32_t *)parts);
#pragma omp parallel for schedule(static) if (count > LEAST_FOR_THREADS)
    for (size_t i = 0; i < count; i++)
        if (!table || parts[i] < 0)
            parts[i] = partition_by_formula(partition, ids[i]);
}

void partition_find_owners(const struct partition *partition, struct transfer *transfer, const int64_t *ids,
                           size_t count, int *owners) {
    partition_find_parts(partition, transfer, ids, count, owners);
    for (size_t i = 0; i < count; i++)
        owners[i] = partition->rank_of[owners[i]];
}

void partition_deal(struct partition *partition, const int64_t *loads, int rank_count) {
    size_t parts = (size_t)partition->parts;
    partition->rank_of = NEW(int, parts);
    struct keyed *order = NEW(struct keyed, parts);
    for (size_t part = 0; part < parts; part++)
        order[part] = (struct keyed){(uint64_t)(INT64_MAX - loads[part]), part};
    if (partition->parts > rank_count) /* otherwise neighbouring parts stay on neighbouring ranks */
        sort_keyed(order, parts, NULL);
    int64_t *held = NEW_ZEROED(int64_t, (size_t)rank_count);
    for (size_t i = 0; i < parts; i++) {
        int lightest = 0;
        for (int rank = 1; rank < rank_count; rank++)
            lightest = held[rank] < held[lightest] ? rank : lightest;
        partition->rank_of[order[i].value] = lightest;
        held[lightest] += loads[order[i].value] + 1;
    }
    memory_free(held);
    memory_free(order);
}

void partition_free(struct partition *partition) {
    memory_free(partition->rank_of);
    memory_free(partition->starts);
    directory_free(&partition->table);
    *partition = (struct partition){0};
}
