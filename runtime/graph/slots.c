#include "graph/slots.h"

#include "base/fatal.h"
#include "base/memory.h"
#include "base/sort.h"
#include "graph/hubs.h"
#include "ranks/query.h"

#include <omp.h>

enum { SMALL_TABLE = 1 << 12, ENDS_FETCHED_AHEAD = 48 };

/* The ids that this rank has heard of, in order, each with the number of times. */
struct roll {
    size_t count;
    struct keyed *entries; /* the key is sort_key_of(id) */
};

static int64_t id_of(struct keyed entry) {
    return (int64_t)sort_key_of((int64_t)entry.key);
}

static void find_range(const struct dataset *dataset, int64_t *least_found, int64_t *greatest_found) {
    int64_t least = INT64_MAX, greatest = INT64_MIN;
#pragma omp parallel for schedule(dynamic) reduction(min : least) reduction(max : greatest)
    for (size_t c = 0; c < dataset->edges.chunk_count; c++) {
        const struct edge_chunk *chunk = &dataset->edges.chunks[c];
        uint32_t low = UINT32_MAX, high = 0;
        for (size_t end = 0; chunk->narrow && end < 2 * chunk->count; end++) {
            low = LESSER(low, chunk->narrow[end]);
            high = GREATER(high, chunk->narrow[end]);
        }
        if (low <= high) {
            least = LESSER(least, low);
            greatest = GREATER(greatest, high);
        }
        for (size_t end = 0; chunk->wide && end < 2 * chunk->count; end++) {
            least = LESSER(least, chunk->wide[end]);
            greatest = GREATER(greatest, chunk->wide[end]);
        }
    }
    const struct listed_vertex *listed = BUFFER_ITEMS(&dataset->vertices, struct listed_vertex);
    for (size_t i = 0; i < BUFFER_COUNT(&dataset->vertices, struct listed_vertex); i++) {
        least = LESSER(least, listed[i].id);
        greatest = GREATER(greatest, listed[i].id);
    }
    *least_found = least;
    *greatest_found = greatest;
}

static inline int64_t end_ahead(const struct edge_chunk *chunk, size_t end) {
    return edge_chunk_end(chunk, LESSER(end + ENDS_FETCHED_AHEAD, 2 * chunk->count - 1));
}

/* Each share counts in a table of its own, so there are no more shares than the budget has tables. */
static struct roll call_by_table(const struct dataset *dataset, int64_t least, size_t span, size_t budget) {
    size_t shares = LESSER((size_t)omp_get_max_threads(), 2 * budget / span);
    uint32_t *counts = NEW_ZEROED(uint32_t, shares * span);
#pragma omp parallel for schedule(static, 1)
    for (size_t share = 0; share < shares; share++) {
        uint32_t *own = counts + share * span;
        for (size_t c = share; c < dataset->edges.chunk_count; c += shares) {
            const struct edge_chunk chunk = dataset->edges.chunks[c];
            for (size_t end = 0; end < 2 * chunk.count; end++) {
                __builtin_prefetch(&own[end_ahead(&chunk, end) - least], 1);
                uint32_t *count = &own[edge_chunk_end(&chunk, end) - least];
                *count += *count != UINT32_MAX;
            }
        }
    }
    const struct listed_vertex *listed = BUFFER_ITEMS(&dataset->vertices, struct listed_vertex);
    uint8_t *is_listed = NEW_ZEROED(uint8_t, span);
    for (size_t i = 0; i < BUFFER_COUNT(&dataset->vertices, struct listed_vertex); i++)
        is_listed[listed[i].id - least] = 1;
    struct roll roll = {0, NEW(struct keyed, span)};
    for (size_t place = 0; place < span; place++) {
        uint64_t count = 0;
        for (size_t share = 0; share < shares; share++)
            count += counts[share * span + place];
        roll.entries[roll.count] = (struct keyed){sort_key_of(least + (int64_t)place), count};
        roll.count += (count | is_listed[place]) != 0;
    }
    memory_free(counts);
    memory_free(is_listed);
    return roll;
}

static struct roll call_by_hashing(const struct dataset *dataset) {
    struct buffer all = {0};
    buffer_reserve(&all, 0);
    const struct listed_vertex *listed = BUFFER_ITEMS(&dataset->vertices, struct listed_vertex);
    for (size_t i = 0; i < BUFFER_COUNT(&dataset->vertices, struct listed_vertex); i++)
        BUFFER_PUSH(&all, struct keyed, (struct keyed){sort_key_of(listed[i].id), 0});
#pragma omp parallel
    {
        struct id_map counts = {0};
        struct buffer own = {0};
        buffer_reserve(&own, 0);
#pragma omp for schedule(dynamic) nowait
        for (size_t c = 0; c < dataset->edges.chunk_count; c++) {
            const struct edge_chunk chunk = dataset->edges.chunks[c];
            for (size_t end = 0; end < 2 * chunk.count; end++) {
                id_map_fetch(&counts, end_ahead(&chunk, end));
                int64_t id = edge_chunk_end(&chunk, end);
                uint32_t count = id_map_claim(&counts, id, 0);
                id_map_replace(&counts, id, count + (count < ID_ABSENT - 1));
            }
        }
        for (const struct id_entry *entry = counts.entries; entry < counts.entries + counts.capacity; entry++)
            if (entry->value)
                BUFFER_PUSH(&own, struct keyed, (struct keyed){sort_key_of(entry->id), entry->value - 1});
        id_map_free(&counts);
#pragma omp critical
        buffer_append(&all, own.data, own.size);
        buffer_free(&own);
    }
    struct roll roll = {0, BUFFER_ITEMS(&all, struct keyed)};
    sort_keyed(roll.entries, BUFFER_COUNT(&all, struct keyed), NULL);
    for (size_t i = 0; i < BUFFER_COUNT(&all, struct keyed); i++) {
        if (roll.count && roll.entries[roll.count - 1].key == roll.entries[i].key)
            roll.entries[roll.count - 1].value += roll.entries[i].value;
        else
            roll.entries[roll.count++] = roll.entries[i];
    }
    return roll;
}

static int64_t *ids_of(const struct roll *roll) {
    int64_t *ids = NEW(int64_t, roll->count);
    for (size_t i = 0; i < roll->count; i++)
        ids[i] = id_of(roll->entries[i]);
    return ids;
}

/* Collective. */
static int *owners_of(const int64_t *ids, size_t count, const struct graph *graph) {
    int *owners = NEW(int, count);
    struct transfer transfer;
    transfer_init(&transfer, graph->ranks);
    partition_find_owners(graph->partition, &transfer, ids, count, owners);
    transfer_free(&transfer);
    return owners;
}

/* Collective. Moves the other ranks' vertices to a roll of their own. */
static struct roll part_with_mirrors(struct roll *roll, const struct graph *graph) {
    if (graph->ranks->size == 1)
        return (struct roll){0};
    int64_t *ids = ids_of(roll);
    int *owners = owners_of(ids, roll->count, graph);
    memory_free(ids);
    struct roll mirrors = {0, NEW(struct keyed, roll->count)};
    size_t owned = 0;
    for (size_t i = 0; i < roll->count; i++) {
        struct keyed entry = roll->entries[i];
        bool own = owners[i] == graph->ranks->rank;
        roll->entries[owned] = mirrors.entries[mirrors.count] = entry;
        owned += own;
        mirrors.count += !own;
    }
    memory_free(owners);
    roll->count = owned;
    return mirrors;
}

struct degree_teller {
    const struct roll *own;
    struct id_map places;
};

static void tell_degree(const void *context, const void *id, void *degree) {
    const struct degree_teller *teller = context;
    *(uint64_t *)degree = teller->own->entries[id_map_find(&teller->places, *(const int64_t *)id)].value;
}

/* Collective. Only a vertex's owner has seen all its edges. */
static void ask_degrees(struct roll *mirrors, const struct roll *own, const struct graph *graph,
                        size_t budget) {
    struct degree_teller teller = {own, {0}};
    int64_t *ids = ids_of(own);
    id_map_index(&teller.places, ids, own->count, budget);
    memory_free(ids);
    ids = ids_of(mirrors);
    int *owners = owners_of(ids, mirrors->count, graph);
    struct transfer transfer;
    transfer_init(&transfer, graph->ranks);
    query_run(&transfer,
              &(struct query){mirrors->count, owners, ids, sizeof *ids, sizeof *ids, tell_degree, &teller},
              ids);
    transfer_free(&transfer);
    for (size_t i = 0; i < mirrors->count; i++)
        mirrors->entries[i].value = (uint64_t)ids[i];
    memory_free(ids);
    memory_free(owners);
    id_map_free(&teller.places);
}

/* Writes a roll's ids in the order of their slots, frees it, and returns how many are hubs. On a skewed
 * graph the order is by falling degree, which puts the values that are read most in the fewest lines. */
static slot_t arrange(struct roll *roll, bool skewed, int64_t hub_degree, int64_t *ids) {
    slot_t hubs = 0;
    for (size_t i = 0; i < roll->count; i++) {
        struct keyed entry = roll->entries[i];
        hubs += (int64_t)entry.value >= hub_degree;
        roll->entries[i] = (struct keyed){~entry.value, (uint64_t)id_of(entry)};
    }
    if (skewed)
        sort_keyed(roll->entries, roll->count, NULL);
    for (size_t i = 0; i < roll->count; i++)
        ids[i] = (int64_t)roll->entries[i].value;
    memory_free(roll->entries);
    return hubs;
}

static void turn_into_slots(struct edge_chunk *chunk, const struct id_map map) {
    uint32_t *slots = chunk->narrow ? chunk->narrow : NEW(uint32_t, 2 * chunk->count);
    if (chunk->narrow && map.table)
        for (size_t end = 0, ends = 2 * chunk->count; end < ends; end++) {
            __builtin_prefetch(&map.table[slots[LESSER(end + ENDS_FETCHED_AHEAD, ends - 1)] - map.least]);
            slots[end] = map.table[slots[end] - map.least] - 1;
        }
    else
        for (size_t end = 0; end < 2 * chunk->count; end++) {
            id_map_fetch(&map, end_ahead(chunk, end));
            slots[end] = id_map_find(&map, edge_chunk_end(chunk, end));
        }
    memory_free(chunk->wide);
    chunk->wide = NULL;
    chunk->narrow = slots;
}

bool slots_assign(struct graph *graph, struct dataset *dataset, int hub_groups) {
    /* A table over all ids is allowed only where it is small beside this rank's own share of the graph. */
    size_t budget = 2 * (size_t)edge_list_count(&dataset->edges) +
                    2 * BUFFER_COUNT(&dataset->vertices, struct listed_vertex) + SMALL_TABLE;
    int64_t least, greatest;
    find_range(dataset, &least, &greatest);
    struct roll own = id_range_fits(least, greatest, budget)
                          ? call_by_table(dataset, least, (size_t)(greatest - least) + 1, budget)
                          : call_by_hashing(dataset);
    if (own.count > INT32_MAX)
        fatal("one rank would have to know %zu vertices, and can know 2^31; more ranks would each know fewer",
              own.count);
    struct roll mirrors = part_with_mirrors(&own, graph);
    struct degree_profile profile = {0};
    for (size_t i = 0; i < own.count; i++)
        degree_profile_add(&profile, (int64_t)own.entries[i].value);
    degree_profile_sum(&profile, graph->ranks);
    bool skewed = degree_profile_is_skewed(&profile);
    int64_t hub_degree = degree_profile_hub_degree(&profile, hub_groups);
    if (skewed && graph->ranks->size > 1)
        ask_degrees(&mirrors, &own, graph, budget);

    graph->owned = (slot_t)own.count;
    graph->slots = (slot_t)(own.count + mirrors.count);
    graph->ids = NEW(int64_t, graph->slots);
    graph->own_hubs = arrange(&own, skewed, hub_degree, graph->ids);
    graph->hub_mirrors_end = graph->owned + arrange(&mirrors, skewed, hub_degree, graph->ids + graph->owned);
    id_map_index(&graph->slot_of, graph->ids, graph->slots, budget);
#pragma omp parallel for schedule(dynamic)
    for (size_t c = 0; c < dataset->edges.chunk_count; c++)
        turn_into_slots(&dataset->edges.chunks[c], graph->slot_of);
    return skewed;
}
