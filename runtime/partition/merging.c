#include "partition/merging.h"

#include "base/memory.h"
#include "partition/partition.h"

/* A vertex or region of less than this share of the limit may join a full region, so that none is left over.
 */
enum { SMALL_SHARE = 4 };

/* The edges of one rank, between vertices that are numbered as they first appear. */
struct local {
    size_t count, edge_count;
    int64_t *ids;
    uint32_t *ends;
    uint32_t *weights;
};

static void find_range(const struct edge_list *edges, int64_t *least, int64_t *greatest) {
    int64_t low = INT64_MAX, high = INT64_MIN;
    for (size_t c = 0; c < edges->chunk_count; c++) {
        const struct edge_chunk chunk = edges->chunks[c];
        for (size_t end = 0; end < 2 * chunk.count; end++) {
            low = LESSER(low, edge_chunk_end(&chunk, end));
            high = GREATER(high, edge_chunk_end(&chunk, end));
        }
    }
    *least = low;
    *greatest = high;
}

/* A vertex's weight is left as the number of its ends here. */
static struct local number_vertices(const struct edge_list *edges) {
    size_t ends = 2 * (size_t)edge_list_count(edges);
    struct local local = {0, ends / 2, memory_at_most(ends + 1, ends / 4, sizeof(int64_t)),
                          NEW(uint32_t, ends), .weights = NULL};
    int64_t least, greatest;
    find_range(edges, &least, &greatest);
    struct id_map places;
    id_map_expect(&places, least, greatest, 4 * ends);
    uint32_t *next = local.ends;
    for (size_t c = 0; c < edges->chunk_count; c++) {
        const struct edge_chunk chunk = edges->chunks[c];
        for (size_t end = 0; end < 2 * chunk.count; end++) {
            int64_t id = edge_chunk_end(&chunk, end);
            local.ids[places.count] = id;
            *next++ = id_map_intern(&places, id);
        }
    }
    local.count = places.count;
    id_map_free(&places);
    local.weights = NEW_ZEROED(uint32_t, local.count);
    for (size_t end = 0; end < ends; end++)
        local.weights[local.ends[end]]++;
    return local;
}

/* In a forest, a root's entry is its weight, negated. Any other is the parent, which is a lesser number. */
static inline int32_t root_of(int32_t *forest, int32_t vertex) {
    for (int32_t parent; (parent = forest[vertex]) >= 0; vertex = parent)
        if (forest[parent] >= 0)
            parent = forest[vertex] = forest[parent];
    return vertex;
}

/* The edges that were not needed: those within a tree, and those between trees that were too heavy. */
enum { INSIDE, REFUSED, ALL, COUNTS };

static int32_t *grow_forest(const struct local *local, uint32_t added, int32_t limit,
                            int64_t counts[COUNTS]) {
    int64_t inside = 0, joined = 0;
    int32_t *forest = NEW(int32_t, local->count);
    for (size_t vertex = 0; vertex < local->count; vertex++)
        forest[vertex] = -(int32_t)LESSER(local->weights[vertex] + added, (uint32_t)INT32_MAX / 2);
    for (size_t edge = 0; edge < local->edge_count; edge++) {
        int32_t one = root_of(forest, (int32_t)local->ends[2 * edge]),
                other = root_of(forest, (int32_t)local->ends[2 * edge + 1]);
        int32_t sum = -(forest[one] + forest[other]), lighter = -GREATER(forest[one], forest[other]);
        inside += one == other;
        if (one != other && sum <= (lighter < limit / SMALL_SHARE ? 2 * limit : limit)) {
            forest[GREATER(one, other)] = LESSER(one, other);
            forest[LESSER(one, other)] = -sum;
            joined++;
        }
    }
    counts[INSIDE] = inside;
    counts[ALL] = (int64_t)local->edge_count;
    counts[REFUSED] = counts[ALL] - inside - joined;
    return forest;
}

/* Collective. A full region of a mesh has many short cycles. One of a random graph is a tree, and has most of
 * its edges leading out. Edges that an earlier level has `merged` closed a cycle too. */
static bool looks_random(int64_t counts[COUNTS], const struct edge_list *merged, const struct ranks *ranks) {
    enum { REFUSED_FOR_EACH_INSIDE = 32, LEAST_REFUSED_SHARE = 4 };
    for (size_t c = 0; merged && c < merged->chunk_count; c++)
        for (size_t edge = 0; edge < merged->chunks[c].count; edge++)
            counts[INSIDE] += (int64_t)edge_chunk_weight(&merged->chunks[c], edge) - 1;
    ranks_reduce_array(ranks, REDUCE_SUM, counts, COUNTS);
    return counts[REFUSED] > counts[ALL] / LEAST_REFUSED_SHARE &&
           counts[REFUSED] / REFUSED_FOR_EACH_INSIDE > counts[INSIDE];
}

/* A rank's word to a vertex's home. */
struct claim {
    int64_t id;
    uint32_t region;   /* among that rank's */
    uint32_t strength; /* the region's weight */
};

/* Uses the forest up, and returns the number of its trees. */
static int64_t post_claims(const struct local *local, int32_t *forest, struct transfer *transfer) {
    struct buffer strengths = {0};
    int size = transfer->ranks->size;
    for (int rank = 0; rank < size; rank++)
        buffer_reserve(&transfer->out[rank], local->count / (size_t)size * 9 / 8 * sizeof(struct claim));
    for (size_t vertex = 0; vertex < local->count; vertex++) {
        int32_t parent = forest[vertex];
        forest[vertex] = parent < 0 ? (int32_t)BUFFER_COUNT(&strengths, uint32_t) : forest[parent];
        if (parent < 0)
            BUFFER_PUSH(&strengths, uint32_t, (uint32_t)-parent);
        int64_t id = local->ids[vertex];
        BUFFER_PUSH(
            &transfer->out[directory_home(id, size)], struct claim,
            (struct claim){id, (uint32_t)forest[vertex], BUFFER_ITEMS(&strengths, uint32_t)[forest[vertex]]});
    }
    int64_t count = (int64_t)BUFFER_COUNT(&strengths, uint32_t);
    buffer_free(&strengths);
    return count;
}

/* Answers each claim with the region that has won. `firsts` has each rank's first region. */
static void judge_claims(struct membership *members, const int64_t *firsts, struct transfer *transfer) {
    size_t most = 0;
    for (int rank = 0; rank < transfer->ranks->size; rank++)
        most += BUFFER_COUNT(&transfer->in[rank], struct claim);
    id_map_expect_arrivals(&members->places, transfer, sizeof(struct claim));
    uint32_t *strengths = NEW_ZEROED(uint32_t, most);
    int64_t *regions = buffer_reserve(&members->regions, most * sizeof *regions);
    for (int rank = 0; rank < transfer->ranks->size; rank++) {
        struct claim *claim = BUFFER_ITEMS(&transfer->in[rank], struct claim);
        for (size_t left = BUFFER_COUNT(&transfer->in[rank], struct claim); left--; claim++) {
            uint32_t place = id_map_intern(&members->places, claim->id);
            if (claim->strength > strengths[place]) {
                strengths[place] = claim->strength;
                regions[place] = firsts[rank] + claim->region;
            }
            claim->region = place;
        }
    }
    members->regions.size = members->places.count * sizeof *regions;
    for (int rank = 0; rank < transfer->ranks->size; rank++) {
        size_t count = BUFFER_COUNT(&transfer->in[rank], struct claim);
        int64_t *answers = buffer_extend(&transfer->out[rank], count * sizeof *answers);
        for (size_t i = 0; i < count; i++)
            answers[i] = regions[BUFFER_ITEMS(&transfer->in[rank], struct claim)[i].region];
    }
    memory_free(strengths);
}

/* Collective. Replaces each vertex's id by its region, and returns this rank's first region. */
static int64_t settle_regions(struct local *local, int32_t *forest, struct membership *members,
                              int64_t *own_count, struct transfer *transfer) {
    const struct ranks *ranks = transfer->ranks;
    int64_t *firsts = NEW_ZEROED(int64_t, (size_t)ranks->size + 1);
    *own_count = post_claims(local, forest, transfer);
    ranks_gather(ranks, own_count, sizeof *firsts, firsts + 1);
    for (int rank = 0; rank < ranks->size; rank++)
        firsts[rank + 1] += firsts[rank];
    transfer_run(transfer);
    judge_claims(members, firsts, transfer);
    transfer_run(transfer);
    size_t *taken = NEW_ZEROED(size_t, (size_t)ranks->size);
    for (size_t vertex = 0; vertex < local->count; vertex++) {
        int home = directory_home(local->ids[vertex], ranks->size);
        local->ids[vertex] = BUFFER_ITEMS(&transfer->in[home], int64_t)[taken[home]++];
    }
    int64_t first = firsts[ranks->rank];
    members->vertex_count = ranks_reduce(ranks, REDUCE_SUM, (int64_t)members->places.count);
    members->region_count = firsts[ranks->size];
    memory_free(taken);
    memory_free(firsts);
    return first;
}

/* Collective. Each rank counts its own ends of the dataset's edges. Any other weight is counted by the rank
 * whose claim has won. */
static void weigh_regions(struct directory *weights, const struct local *local, bool of_dataset,
                          int64_t first, int64_t own_count, const struct ranks *ranks) {
    struct buffer regions = {0}, sums = {0};
    for (int64_t region = first; region < first + own_count; region++) {
        BUFFER_PUSH(&regions, int64_t, region);
        BUFFER_PUSH(&sums, uint32_t, 0);
    }
    for (size_t vertex = 0; vertex < local->count; vertex++) {
        uint64_t place = (uint64_t)(local->ids[vertex] - first);
        if (place < (uint64_t)own_count) {
            BUFFER_ITEMS(&sums, uint32_t)[place] += local->weights[vertex] + of_dataset * ARCS_FOR_A_VERTEX;
        } else if (of_dataset) {
            BUFFER_PUSH(&regions, int64_t, local->ids[vertex]);
            BUFFER_PUSH(&sums, uint32_t, local->weights[vertex]);
        }
    }
    directory_make(weights, BUFFER_ITEMS(&regions, int64_t), BUFFER_ITEMS(&sums, uint32_t),
                   BUFFER_COUNT(&sums, uint32_t), ranks);
    buffer_free(&regions);
    buffer_free(&sums);
}

struct crossing {
    int64_t lesser, greater;
    uint64_t weight;
};

static void post_crossings(const struct local *local, const struct edge_list *edges, bool weighted,
                           struct transfer *transfer) {
    const uint32_t *ends = local->ends;
    for (const struct edge_chunk *chunk = edges->chunks; chunk < edges->chunks + edges->chunk_count;
         chunk++) {
        for (size_t edge = 0; edge < chunk->count; edge++, ends += 2) {
            int64_t one = local->ids[ends[0]], other = local->ids[ends[1]];
            if (one != other)
                BUFFER_PUSH(&transfer->out[directory_home(LESSER(one, other), transfer->ranks->size)],
                            struct crossing,
                            (struct crossing){LESSER(one, other), GREATER(one, other),
                                              weighted ? (uint64_t)edge_chunk_weight(chunk, edge) : 1});
        }
    }
}

/* Collective. Merges the repeats among those that have arrived. */
static void take_crossings(struct level *level, int64_t regions, const struct transfer *transfer) {
    size_t count = 0, kept = 0;
    for (int rank = 0; rank < transfer->ranks->size; rank++)
        count += BUFFER_COUNT(&transfer->in[rank], struct crossing);
    struct keyed *pairs = NEW(struct keyed, count), *next = pairs;
    int64_t *ids = NEW(int64_t, 2 * count), sums[2] = {0};
    int bits = LESSER(bit_width((uint64_t)regions), 32);
    struct id_map places;
    id_map_expect(&places, 0, regions, 8 * count);
    for (const struct buffer *in = transfer->in; in < transfer->in + transfer->ranks->size; in++) {
        for (size_t i = 0; i < BUFFER_COUNT(in, struct crossing); i++) {
            struct crossing edge = BUFFER_ITEMS(in, struct crossing)[i];
            uint64_t one = id_map_intern(&places, edge.lesser), other = id_map_intern(&places, edge.greater);
            ids[one] = edge.lesser;
            ids[other] = edge.greater;
            *next++ = (struct keyed){one << bits | other, edge.weight};
        }
    }
    sort_keyed(pairs, count, NULL);
    for (size_t i = 0; i < count; i++) {
        if (kept && pairs[kept - 1].key == pairs[i].key)
            pairs[kept - 1].value += pairs[i].value;
        else
            pairs[kept++] = pairs[i];
    }
    for (size_t i = 0; i < kept; i++)
        pairs[i] = (struct keyed){~pairs[i].value, pairs[i].key};
    sort_keyed(pairs, kept, NULL);
    for (size_t i = 0; i < kept; i++) {
        edge_list_add(&level->edges, ids[pairs[i].value >> bits],
                      ids[pairs[i].value & ((UINT64_C(1) << bits) - 1)], (double)~pairs[i].key);
        sums[0]++;
        sums[1] += (int64_t)~pairs[i].key;
    }
    ranks_reduce_array(transfer->ranks, REDUCE_SUM, sums, LENGTH_OF(sums));
    level->edge_count = sums[0];
    level->crossing = sums[1];
    id_map_free(&places);
    memory_free(pairs);
    memory_free(ids);
}

static void local_free(struct local *local) {
    memory_free(local->ids);
    memory_free(local->ends);
    memory_free(local->weights);
}

bool merging_run(struct level *level, struct membership *members, const struct edge_list *edges,
                 const struct directory *weights, int64_t limit, bool optional, struct transfer *transfer) {
    *level = (struct level){0};
    *members = (struct membership){0};
    struct local local = number_vertices(edges);
    if (weights)
        directory_find(weights, transfer, local.ids, local.count, local.weights);
    int64_t counts[COUNTS];
    int32_t *forest = grow_forest(&local, weights ? 0 : ARCS_FOR_A_VERTEX, (int32_t)limit, counts);
    if (optional && looks_random(counts, weights ? edges : NULL, transfer->ranks)) {
        memory_free(forest);
        local_free(&local);
        return false;
    }
    int64_t own_count, first = settle_regions(&local, forest, members, &own_count, transfer);
    memory_free(forest);
    weigh_regions(&level->weights, &local, !weights, first, own_count, transfer->ranks);
    post_crossings(&local, edges, weights, transfer);
    local_free(&local);
    transfer_run(transfer);
    take_crossings(level, members->region_count, transfer);
    return true;
}

void level_free(struct level *level) {
    edge_list_free(&level->edges);
    directory_free(&level->weights);
}

void membership_free(struct membership *members) {
    id_map_free(&members->places);
    buffer_free(&members->regions);
}
