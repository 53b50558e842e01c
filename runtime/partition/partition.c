#include "partition/partition.h"

#include "base/memory.h"
#include "base/sort.h"
#include "partition/metis_parts.h"

enum { LEAST_SAMPLE = 1 << 15, SAMPLE_PER_PART = 256, MOST_SAMPLE = 1 << 22 };

/* METIS takes up to a second for each million edges, and more on a graph with hubs. */
enum { MOST_AUTO_METIS_EDGES = 2000000, MOST_LASTING_METIS_EDGES = 8000000 };

/* As shares of what hashing would cut: ranges that METIS cannot better by much, and ranges worth keeping. */
#define EXCELLENT_CUT 0.05
#define GOOD_CUT 0.75

static int count_parts(const struct layout *layout, const struct ranks *ranks, struct console *console) {
    if (layout->partitions && layout->partitions < ranks->size)
        console_warn(console, "partitions: %d is raised to %d, one for each rank", layout->partitions,
                     ranks->size);
    return GREATER(layout->partitions, ranks->size);
}

int partition_look_up(const struct partition *partition, int64_t id) {
    if (partition->method == PARTITIONER_RANGE)
        return id == INT64_MAX ? partition->parts - 1
                               : (int)search_i64(partition->starts, (size_t)partition->parts - 1, id + 1);
    uint32_t place = id_map_find(&partition->places, id);
    return place == ID_ABSENT ? partition_hash(id, partition->parts) : partition->part_at[place];
}

/* Collective: the ends of some edges, in pairs, the same on every rank. */
static struct buffer sample_edges(const struct edge_list *edges, int parts, const struct ranks *ranks) {
    int64_t wanted = LESSER(MOST_SAMPLE, GREATER(LEAST_SAMPLE, (int64_t)parts * SAMPLE_PER_PART));
    size_t stride = (size_t)(ranks_reduce(ranks, REDUCE_SUM, edge_list_count(edges)) / wanted + 1);
    struct buffer mine = {0}, all = {0};
    for (size_t c = 0; c < edges->chunk_count; c++) {
        const struct edge_chunk *chunk = &edges->chunks[c];
        for (size_t start = 0; start < chunk->count; start += stride) {
            size_t edge = start + hash_mix(start + c) % stride;
            for (size_t end = 0; edge < chunk->count && end < 2; end++)
                BUFFER_PUSH(&mine, int64_t, edge_chunk_end(chunk, 2 * edge + end));
        }
    }
    ranks_gather_buffer(ranks, mine.data, mine.size, &all);
    buffer_free(&mine);
    return all;
}

/* Collective. Returns the ranges' cut over that of hashing. */
static double cut_ranges(struct partition *partition, int parts, const struct edge_list *edges,
                         const struct ranks *ranks) {
    *partition = (struct partition){PARTITIONER_RANGE, parts, .starts = NEW_ZEROED(int64_t, (size_t)parts)};
    if (parts == 1)
        return 0;
    struct buffer sample = sample_edges(edges, parts, ranks);
    size_t count = BUFFER_COUNT(&sample, int64_t), cut = 0;
    int64_t *ends = BUFFER_ITEMS(&sample, int64_t), *sorted = memory_copy(ends, count, sizeof *ends);
    sort_i64(sorted, count, NULL);
    for (int part = 1; count && part < parts; part++)
        partition->starts[part - 1] = sorted[share_start(count, (uint64_t)part, (uint64_t)parts)];
    for (size_t end = 0; end < count; end += 2)
        cut += partition_look_up(partition, ends[end]) != partition_look_up(partition, ends[end + 1]);
    memory_free(sorted);
    buffer_free(&sample);
    return count ? 2 * (double)cut / (double)count / (1 - 1.0 / parts) : 1;
}

void partition_by_table(struct partition *partition, int parts, const int64_t *ids, int *part_at,
                        size_t count) {
    *partition = (struct partition){.method = PARTITIONER_METIS, .parts = parts};
    partition->part_at = part_at;
    id_map_index(&partition->places, ids, count, 8 * (uint64_t)count);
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

/* Collective. A part's load is the ends of edges in it. */
static void deal_by_edges(struct partition *partition, const struct edge_list *edges,
                          const struct ranks *ranks) {
    int64_t *loads = NEW_ZEROED(int64_t, (size_t)partition->parts);
    if (partition->parts > ranks->size && ranks->size > 1) {
        for (size_t c = 0; c < edges->chunk_count; c++)
            for (size_t end = 0; end < 2 * edges->chunks[c].count; end++)
                loads[partition_part(partition, edge_chunk_end(&edges->chunks[c], end))]++;
        ranks_reduce_array(ranks, REDUCE_SUM, loads, (size_t)partition->parts);
    }
    partition_deal(partition, loads, ranks->size);
    memory_free(loads);
}

/* Within one machine a cut edge costs too little for METIS to earn back its time in one job. */
static bool metis_pays(const struct edge_list *edges, const struct layout *layout, bool lasting,
                       double range_cut, const struct ranks *ranks) {
    int64_t count = ranks_reduce(ranks, REDUCE_SUM, edge_list_count(edges));
    bool networked = layout->ranks_per_node ? layout->ranks_per_node < ranks->size : ranks->machines > 1;
    return range_cut > EXCELLENT_CUT &&
           (lasting ? count <= MOST_LASTING_METIS_EDGES : networked && count <= MOST_AUTO_METIS_EDGES);
}

bool partition_make(struct partition *partition, const struct dataset *dataset, const struct layout *layout,
                    bool lasting, const struct ranks *ranks, struct console *console, struct fault *fault) {
    int parts = count_parts(layout, ranks, console);
    enum partitioner method = layout->partitioner;
    double cut = cut_ranges(partition, parts, &dataset->edges, ranks);
    if (method == PARTITIONER_METIS ||
        (method == PARTITIONER_AUTO && metis_pays(&dataset->edges, layout, lasting, cut, ranks))) {
        struct buffer ids = {0}, part_at = {0};
        console_progress(console, "partitioning with METIS");
        if (parts > 1 && !metis_parts(&dataset->edges, parts, ranks, &ids, &part_at, fault))
            return false;
        partition_free(partition);
        partition_by_table(partition, parts, BUFFER_ITEMS(&ids, int64_t), BUFFER_ITEMS(&part_at, int),
                           BUFFER_COUNT(&ids, int64_t));
        buffer_free(&ids);
    } else if (method == PARTITIONER_HASH || (method == PARTITIONER_AUTO && cut > GOOD_CUT)) {
        partition->method = PARTITIONER_HASH;
    }
    deal_by_edges(partition, &dataset->edges, ranks);
    return true;
}

void partition_free(struct partition *partition) {
    memory_free(partition->rank_of);
    memory_free(partition->starts);
    memory_free(partition->part_at);
    id_map_free(&partition->places);
    *partition = (struct partition){0};
}
