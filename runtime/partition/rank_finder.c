#include "partition/rank_finder.h"

#include "base/memory.h"

void rank_finder_fetch(struct rank_finder *finder, struct transfer *transfer) {
    size_t count = BUFFER_COUNT(&finder->ids, int64_t);
    if (!partition_is_table(finder->partition) || !transfer_goes_on(transfer, count))
        return;
    finder->fetched = NEW(int, count);
    partition_find_owners(finder->partition, transfer, BUFFER_ITEMS(&finder->ids, int64_t), count,
                          finder->fetched);
}

void rank_finder_forget(struct rank_finder *finder) {
    id_map_free(&finder->places);
    buffer_free(&finder->ids);
    memory_free(finder->fetched);
    finder->fetched = NULL;
}

int *rank_finder_find_all(struct rank_finder finder, struct transfer *transfer, const int64_t *ids,
                          size_t count) {
    int *found = NEW(int, count);
    for (size_t i = 0; i < count; i++)
        rank_finder_ask(&finder, ids[i]);
    rank_finder_fetch(&finder, transfer);
    for (size_t i = 0; i < count; i++)
        found[i] = rank_finder_find(&finder, ids[i]);
    rank_finder_forget(&finder);
    return found;
}
