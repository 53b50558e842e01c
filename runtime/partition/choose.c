#include "partition/choose.h"

#include "base/memory.h"
#include "partition/graph_sample.h"
#include "partition/metis_parts.h"
#include "partition/regions.h"
#include "partition/scotch_parts.h"

#include <inttypes.h>

/* METIS takes up to a second for each million edges, and more on a graph with hubs. */
enum { MOST_LASTING_METIS_EDGES = 8000000 };

/* Regions are tried up to this degree of an edge's end: further where a cut edge is dear, or is paid for in
 * many runs. */
enum { MESH_DEGREE = 14, SPARSE_DEGREE = 64 };

/* As shares of what hashing would cut: ranges that nothing can better by much, and ranges worth keeping. */
#define EXCELLENT_CUT 0.05
#define GOOD_CUT 0.75

struct choice {
    struct partition *partition;
    const struct edge_list *edges;
    const struct ranks *ranks;
    struct console *console;
    struct fault *fault;
    struct graph_sample sample;
};

static int count_parts(const struct layout *layout, const struct ranks *ranks, struct console *console) {
    if (layout->partitions && layout->partitions < ranks->size)
        console_warn(console, "partitions: %d is raised to %d, one for each rank", layout->partitions,
                     ranks->size);
    return GREATER(layout->partitions, ranks->size);
}

static double over_hashing(const struct choice *c, double cut) {
    return cut / (1 - 1.0 / c->partition->parts);
}

/* By what has been sampled so far. Returns their cut over that of hashing. */
static double use_ranges(const struct choice *c) {
    struct partition *partition = c->partition;
    memory_free(partition->starts);
    partition->method = PARTITIONER_RANGE;
    partition->starts = graph_sample_ranges(&c->sample, partition->parts);
    const int64_t *ends = BUFFER_ITEMS(&c->sample.ends, int64_t);
    size_t count = BUFFER_COUNT(&c->sample.ends, int64_t), cut = 0;
    for (size_t end = 0; end < count; end += 2)
        cut += partition_by_formula(partition, ends[end]) != partition_by_formula(partition, ends[end + 1]);
    return count ? over_hashing(c, 2 * (double)cut / (double)count) : 1;
}

static void use_library(const struct choice *c, enum partitioner method) {
    struct partition *partition = c->partition;
    bool scotch = method == PARTITIONER_SCOTCH;
    partition->method = method;
    if (c->sample.edges > ADJACENCY_MOST_EDGES) {
        fault_record(c->fault, STATUS_BAD_INPUT,
                     "partitioner: %s takes at most %d edges, and the dataset has %" PRId64
                     "; use \"regions\", \"range\" or \"hash\"",
                     scotch ? "Scotch" : "METIS", ADJACENCY_MOST_EDGES, c->sample.edges);
        return;
    }
    console_progress(c->console, "partitioning with %s", scotch ? "Scotch" : "METIS");
    struct adjacency graph;
    adjacency_make(&graph, c->edges, NULL, scotch, c->ranks);
    uint32_t *part_of = NEW_ZEROED(uint32_t, (size_t)graph.count);
    if (!scotch)
        metis_parts(&graph, partition->parts, part_of, c->fault);
    else if (graph.all_vertices)
        scotch_parts(&graph, partition->parts, c->ranks, part_of, c->fault);
    directory_make(&partition->table, graph.ids, part_of, (size_t)graph.count, c->ranks);
    memory_free(part_of);
    adjacency_free(&graph);
}

/* Returns their cut over that of hashing. */
static double use_regions(const struct choice *c, bool optional) {
    console_progress(c->console, "growing regions");
    c->partition->method = PARTITIONER_REGIONS;
    return over_hashing(
        c, regions_parts(&c->partition->table, c->edges, c->partition->parts, optional, c->ranks, c->fault));
}

/* Returns `range` or `hash`, which is yet to be made, or else the method that it has used. */
static enum partitioner choose_freely(const struct choice *c, const struct layout *layout, bool lasting) {
    bool networked =
        layout->ranks_per_node ? layout->ranks_per_node < c->ranks->size : c->ranks->machines > 1;
    double cut = use_ranges(c);
    if (cut <= EXCELLENT_CUT)
        return PARTITIONER_RANGE;
    if (lasting && c->ranks->size == 1 && c->sample.edges <= MOST_LASTING_METIS_EDGES) {
        use_library(c, PARTITIONER_METIS);
        return PARTITIONER_METIS;
    }
    if (graph_sample_degree_of_ends(&c->sample) <= (lasting || networked ? SPARSE_DEGREE : MESH_DEGREE) &&
        use_regions(c, true) < GOOD_CUT * LESSER(cut, 1))
        return PARTITIONER_REGIONS;
    directory_free(&c->partition->table);
    return cut <= GOOD_CUT ? PARTITIONER_RANGE : PARTITIONER_HASH;
}

/* A part's load is the ends of edges in it. */
void partition_deal_by_edges(struct partition *partition, const struct edge_list *edges,
                             const struct ranks *ranks) {
    int64_t *loads = NEW_ZEROED(int64_t, (size_t)partition->parts);
    if (partition->parts > ranks->size && ranks->size > 1) {
        struct transfer transfer;
        transfer_init(&transfer, ranks);
        int64_t *ends = NEW(int64_t, (size_t)2 * EDGE_CHUNK_CAPACITY);
        int *parts = NEW(int, (size_t)2 * EDGE_CHUNK_CAPACITY);
        for (size_t c = 0; transfer_goes_on(&transfer, c < edges->chunk_count); c++) {
            size_t count = c < edges->chunk_count ? 2 * edges->chunks[c].count : 0;
            for (size_t end = 0; end < count; end++)
                ends[end] = edge_chunk_end(&edges->chunks[c], end);
            partition_find_parts(partition, &transfer, ends, count, parts);
            for (size_t end = 0; end < count; end++)
                loads[parts[end]]++;
        }
        ranks_reduce_array(ranks, REDUCE_SUM, loads, (size_t)partition->parts);
        memory_free(ends);
        memory_free(parts);
        transfer_free(&transfer);
    }
    partition_deal(partition, loads, ranks->size);
    memory_free(loads);
}

static void cut_into_parts(struct choice *c, const struct layout *layout, bool lasting) {
    enum partitioner method = layout->partitioner;
    if (method != PARTITIONER_HASH)
        graph_sample_edges(&c->sample, c->edges, c->partition->parts, c->ranks);
    if (method == PARTITIONER_AUTO)
        method = choose_freely(c, layout, lasting);
    else if (method == PARTITIONER_REGIONS)
        use_regions(c, false);
    else if (method == PARTITIONER_METIS || method == PARTITIONER_SCOTCH)
        use_library(c, method);
    if (method == PARTITIONER_RANGE) {
        graph_sample_vertices(&c->sample, c->edges, c->partition->parts, c->ranks);
        use_ranges(c);
    }
    c->partition->method = method;
    graph_sample_free(&c->sample);
}

bool partition_is_possible(const struct layout *layout, const struct ranks *ranks, struct fault *fault) {
    if (layout->partitioner == PARTITIONER_SCOTCH)
        scotch_is_there(fault);
    return ranks_agree(ranks, fault);
}

bool partition_choose(struct partition *partition, const struct edge_list *edges, const struct layout *layout,
                      bool lasting, const struct ranks *ranks, struct console *console, struct fault *fault) {
    *partition = (struct partition){layout->partitioner ? layout->partitioner : PARTITIONER_RANGE,
                                    .parts = count_parts(layout, ranks, console)};
    if (partition->parts > 1)
        cut_into_parts(&(struct choice){partition, edges, ranks, console, .fault = fault}, layout, lasting);
    if (!ranks_agree(ranks, fault))
        return false;
    partition_deal_by_edges(partition, edges, ranks);
    return true;
}
