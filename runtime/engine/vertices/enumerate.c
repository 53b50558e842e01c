#include "engine/vertices/enumerate.h"

#include "base/memory.h"
#include "base/sort.h"

enum { SAMPLES_PER_RANK = 256 };

struct item {
    int64_t key, id;
};

/* For memory_free: each `value` is the place of an item. */
static struct keyed *sort_items(const struct item *items, size_t count) {
    struct keyed *order = NEW(struct keyed, count);
    for (size_t i = 0; i < count; i++)
        order[i] = (struct keyed){sort_key_of(items[i].id), i};
    sort_keyed(order, count, NULL);
    for (size_t i = 0; i < count; i++)
        order[i].key = sort_key_of(items[order[i].value].key);
    sort_keyed(order, count, NULL);
    return order;
}

/* Collective, for memory_free: for each rank but the first, the least item that it is to sort. */
static struct item *choose_starts(const struct graph *graph, const struct item *items) {
    size_t ranks = (size_t)graph->ranks->size,
           one_in = (size_t)graph->counts.vertices / (SAMPLES_PER_RANK * ranks) + 1;
    struct buffer own = {0}, all = {0};
    for (slot_t slot = 0; slot < graph->owned; slot++)
        if (hash_mix((uint64_t)items[slot].id) <= UINT64_MAX / one_in)
            BUFFER_PUSH(&own, struct item, items[slot]);
    ranks_gather_buffer(graph->ranks, own.data, own.size, &all);
    size_t count = BUFFER_COUNT(&all, struct item);
    struct keyed *order = sort_items(BUFFER_ITEMS(&all, struct item), count);
    struct item *starts = NEW_ZEROED(struct item, ranks);
    for (size_t rank = 1; count && rank < ranks; rank++)
        starts[rank] = BUFFER_ITEMS(&all, struct item)[order[share_start(count, rank, ranks)].value];
    memory_free(order);
    buffer_free(&own);
    buffer_free(&all);
    return starts;
}

static int sorter_of(struct item item, const struct item *starts, int ranks) {
    int rank = 0;
    for (int left = ranks; left > 1; left -= left / 2) {
        struct item start = starts[rank + left / 2];
        rank += (item.key != start.key ? item.key < start.key : item.id < start.id) ? 0 : left / 2;
    }
    return rank;
}

/* Collective: posts the place of each item that has come, in the same order. */
static void post_places(struct transfer *transfer) {
    struct buffer items = {0};
    for (int rank = 0; rank < transfer->ranks->size; rank++)
        buffer_append(&items, transfer->in[rank].data, transfer->in[rank].size);
    size_t count = BUFFER_COUNT(&items, struct item), taken = 0;
    struct keyed *order = sort_items(BUFFER_ITEMS(&items, struct item), count);
    int64_t before = ranks_sum_before(transfer->ranks, (int64_t)count), *places = NEW(int64_t, count);
    for (size_t i = 0; i < count; i++)
        places[order[i].value] = before + (int64_t)i;
    for (int rank = 0; rank < transfer->ranks->size; rank++) {
        size_t share = BUFFER_COUNT(&transfer->in[rank], struct item);
        buffer_append(&transfer->out[rank], places + taken, share * sizeof *places);
        taken += share;
    }
    memory_free(places);
    memory_free(order);
    buffer_free(&items);
}

void enumerate_keys(const struct graph *graph, char *first_key, size_t stride, struct transfer *transfer) {
    int ranks = graph->ranks->size;
    struct item *items = NEW(struct item, graph->owned);
    for (slot_t slot = 0; slot < graph->owned; slot++)
        items[slot] = (struct item){LOAD(int64_t, first_key + slot * stride), graph->ids[slot]};
    struct item *starts = choose_starts(graph, items);
    for (slot_t slot = 0; slot < graph->owned; slot++)
        BUFFER_PUSH(&transfer->out[sorter_of(items[slot], starts, ranks)], struct item, items[slot]);
    transfer_run(transfer);
    post_places(transfer);
    transfer_run(transfer);
    size_t *taken = NEW_ZEROED(size_t, (size_t)ranks);
    for (slot_t slot = 0; slot < graph->owned; slot++) {
        int rank = sorter_of(items[slot], starts, ranks);
        memcpy(first_key + slot * stride, BUFFER_ITEMS(&transfer->in[rank], int64_t) + taken[rank]++,
               sizeof(int64_t));
    }
    memory_free(taken);
    memory_free(starts);
    memory_free(items);
}
