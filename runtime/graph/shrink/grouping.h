/* Some items of one rank, grouped by their labels. */
#ifndef GRAPH_SHRINK_GROUPING_H
#define GRAPH_SHRINK_GROUPING_H

#include "graph/graph.h"

struct grouping {
    slot_t *group_of; /* for each item */
    int64_t *labels;  /* for each group, in the order of their first items */
    slot_t count;
};

struct grouping grouping_of(const int64_t *labels, size_t count);
void grouping_free(struct grouping *grouping);

struct label_count {
    int64_t label, count;
};

/* Collective: a struct label_count for each label that the partition gives to this rank, with its items in
 * all ranks. */
struct buffer grouping_count(const struct grouping *grouping, size_t items, const struct partition *partition,
                             const struct ranks *ranks);

#endif
