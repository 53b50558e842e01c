#include "graph/joins.h"

#include "base/id_map.h"
#include "base/memory.h"
#include "ranks/query.h"

struct table {
    const char *entries;
    size_t size;
};

static void tell_entry(const void *context, const void *address, void *entry) {
    const struct table *table = context;
    copy_item(entry, table->entries + join_item(LOAD(int64_t, address)) * table->size, table->size);
}

/* Many addresses are one root's, which is asked only once. */
void joins_fetch(const void *table, size_t size, const int64_t *addresses, size_t count, void *found,
                 struct transfer *transfer) {
    struct id_map asked = {0};
    uint32_t *places = NEW(uint32_t, count);
    int64_t *distinct = NEW(int64_t, count);
    int *ranks = NEW(int, count);
    for (size_t i = 0; i < count; i++) {
        places[i] = id_map_intern(&asked, addresses[i]);
        distinct[places[i]] = addresses[i];
        ranks[places[i]] = join_rank(addresses[i]);
    }
    char *entries = memory_new(asked.count, size);
    query_run(transfer,
              &(struct query){asked.count, ranks, distinct, sizeof *distinct, size, tell_entry,
                              &(struct table){table, size}},
              entries);
    for (size_t i = 0; i < count; i++)
        copy_item((char *)found + i * size, entries + places[i] * size, size);
    id_map_free(&asked);
    memory_free(places);
    memory_free(distinct);
    memory_free(ranks);
    memory_free(entries);
}

/* Collective, for pairs of roots. Each root takes the least that it is paired with as its parent, if that is
 * less, and is then listed among the `hooked`. */
static void hook(int64_t *parents, const struct buffer *pairs, struct buffer *hooked,
                 struct transfer *transfer) {
    const int64_t *ends = BUFFER_ITEMS(pairs, int64_t);
    for (size_t i = 0; i < BUFFER_COUNT(pairs, int64_t); i += 2) {
        int64_t pair[] = {GREATER(ends[i], ends[i + 1]), LESSER(ends[i], ends[i + 1])};
        buffer_append(&transfer->out[join_rank(pair[0])], pair, sizeof pair);
    }
    transfer_run(transfer);
    for (const struct buffer *in = transfer->in; in < transfer->in + transfer->ranks->size; in++) {
        for (size_t i = 0; i < BUFFER_COUNT(in, int64_t); i += 2) {
            const int64_t *pair = BUFFER_ITEMS(in, int64_t) + i;
            int64_t *parent = &parents[join_item(pair[0])];
            if (*parent == pair[0])
                BUFFER_PUSH(hooked, uint32_t, join_item(pair[0]));
            *parent = LESSER(*parent, pair[1]);
        }
    }
}

/* Collective: makes each item's parent its root. */
static void flatten(int64_t *parents, const struct buffer *hooked, struct transfer *transfer) {
    size_t count = BUFFER_COUNT(hooked, uint32_t);
    uint32_t *moving = memory_copy(hooked->data, count, sizeof *moving);
    int64_t *above = NEW(int64_t, count);
    while (transfer_goes_on(transfer, count)) {
        for (size_t i = 0; i < count; i++)
            above[i] = parents[moving[i]];
        joins_fetch(parents, sizeof *parents, above, count, above, transfer);
        size_t kept = 0;
        for (size_t i = 0; i < count; i++) {
            if (parents[moving[i]] != above[i]) {
                parents[moving[i]] = above[i];
                moving[kept++] = moving[i];
            }
        }
        count = kept;
    }
    memory_free(moving);
    memory_free(above);
}

int64_t *joins_find_roots(size_t count, struct buffer *pairs, struct transfer *transfer) {
    int64_t *parents = NEW(int64_t, count), *ends = BUFFER_ITEMS(pairs, int64_t);
    for (size_t item = 0; item < count; item++)
        parents[item] = join_address(transfer->ranks->rank, (uint32_t)item);
    struct buffer hooked = {0};
    while (transfer_goes_on(transfer, pairs->size)) {
        hook(parents, pairs, &hooked, transfer);
        flatten(parents, &hooked, transfer);
        size_t length = BUFFER_COUNT(pairs, int64_t), kept = 0;
        joins_fetch(parents, sizeof *parents, ends, length, ends, transfer);
        for (size_t i = 0; i < length; i += 2) {
            ends[kept] = ends[i];
            ends[kept + 1] = ends[i + 1];
            kept += ends[i] != ends[i + 1] ? 2 : 0;
        }
        pairs->size = kept * sizeof *ends;
    }
    buffer_free(&hooked);
    buffer_free(pairs);
    return parents;
}
