#include "graph/shrink/grouping.h"

#include "base/memory.h"
#include "partition/deliver.h"

struct grouping grouping_of(const int64_t *labels, size_t count) {
    enum { SPAN_FOR_EACH_ITEM = 8 };
    int64_t least = INT64_MAX, greatest = INT64_MIN;
    for (size_t i = 0; i < count; i++) {
        least = LESSER(least, labels[i]);
        greatest = GREATER(greatest, labels[i]);
    }
    struct id_map places;
    struct buffer distinct = {0};
    id_map_expect(&places, least, greatest, SPAN_FOR_EACH_ITEM * (uint64_t)count);
    buffer_reserve(&distinct, 0);
    slot_t *group_of = NEW(slot_t, count);
    for (size_t i = 0; i < count; i++)
        if ((group_of[i] = id_map_intern(&places, labels[i])) == BUFFER_COUNT(&distinct, int64_t))
            BUFFER_PUSH(&distinct, int64_t, labels[i]);
    id_map_free(&places);
    return (struct grouping){group_of, BUFFER_ITEMS(&distinct, int64_t),
                             (slot_t)BUFFER_COUNT(&distinct, int64_t)};
}

void grouping_free(struct grouping *grouping) {
    memory_free(grouping->group_of);
    memory_free(grouping->labels);
    *grouping = (struct grouping){0};
}

static void add_up_equal_labels(struct buffer *counts) {
    struct label_count *items = BUFFER_ITEMS(counts, struct label_count);
    struct id_map places = {0};
    for (size_t i = 0; i < BUFFER_COUNT(counts, struct label_count); i++) {
        size_t known = places.count, place = id_map_intern(&places, items[i].label);
        items[place] =
            (struct label_count){items[i].label, items[i].count + (place < known ? items[place].count : 0)};
    }
    counts->size = places.count * sizeof *items;
    id_map_free(&places);
}

struct buffer grouping_count(const struct grouping *grouping, size_t items, const struct partition *partition,
                             const struct ranks *ranks) {
    struct buffer counts = {0};
    struct label_count *own = buffer_extend(&counts, grouping->count * sizeof *own);
    for (slot_t group = 0; group < grouping->count; group++)
        own[group] = (struct label_count){grouping->labels[group], 0};
    for (size_t i = 0; i < items; i++)
        own[grouping->group_of[i]].count++;
    partition_deliver_buffer(partition, ranks, &counts, sizeof *own, false);
    if (ranks->size > 1)
        add_up_equal_labels(&counts);
    return counts;
}
