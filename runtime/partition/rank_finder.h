/* The ranks that own some ids, for a caller that meets them one by one: it asks for each, fetches once, and
 * then looks them up. Under a formula, asking and fetching cost nothing. */
#ifndef PARTITION_RANK_FINDER_H
#define PARTITION_RANK_FINDER_H

#include "partition/partition.h"

/* The caller sets the members down to `of_mirrors`, which say what this rank knows without asking. */
struct rank_finder {
    const struct partition *partition;
    int self;
    const struct id_map *slots; /* of this rank's own vertices, and after them of its mirrors */
    uint32_t owned;
    const int *of_mirrors;

    struct id_map places; /* of the ids that were asked for */
    struct buffer ids;
    int *fetched;
};

static inline bool rank_finder_owns(const struct rank_finder *finder, int64_t id) {
    return id_map_find(finder->slots, id) < finder->owned;
}

static inline void rank_finder_ask(struct rank_finder *finder, int64_t id) {
    if (partition_is_table(finder->partition) && id_map_find(finder->slots, id) == ID_ABSENT &&
        id_map_intern(&finder->places, id) == BUFFER_COUNT(&finder->ids, int64_t))
        BUFFER_PUSH(&finder->ids, int64_t, id);
}

/* Collective. The transfer's `out` must be empty. */
void rank_finder_fetch(struct rank_finder *finder, struct transfer *transfer);

/* -1 for an id that needs fetching, until it has been. */
static inline int rank_finder_find(const struct rank_finder *finder, int64_t id) {
    const struct partition *partition = finder->partition;
    if (!partition_is_table(partition))
        return partition->rank_of[partition_by_formula(partition, id)];
    uint32_t slot = id_map_find(finder->slots, id);
    if (slot != ID_ABSENT)
        return slot < finder->owned ? finder->self : finder->of_mirrors[slot - finder->owned];
    return finder->fetched ? finder->fetched[id_map_find(&finder->places, id)] : -1;
}

/* Forgets what was asked for. It may then be used again. */
void rank_finder_forget(struct rank_finder *finder);

/* Collective: all of the above, for an array of ids. The result is for memory_free. */
int *rank_finder_find_all(struct rank_finder finder, struct transfer *transfer, const int64_t *ids,
                          size_t count);

#endif
