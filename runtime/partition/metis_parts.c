#include "partition/metis_parts.h"

#include "base/id_map.h"
#include "base/memory.h"
#include "base/sort.h"
#include "ranks/transfer.h"

#include <fcntl.h>
#include <inttypes.h>
#include <metis.h>
#include <stdio.h>
#include <unistd.h>

/* Two arcs for each edge, and the vertices' weights on top, must fit METIS's 32-bit sums. */
enum { MOST_EDGES = INT32_MAX / 4 };

/* Collective. The first rank gets the ends of all edges but the loops. */
static struct buffer gather_ends(const struct edge_list *edges, const struct ranks *ranks) {
    struct transfer transfer;
    transfer_init(&transfer, ranks);
    struct buffer all = {0};
    for (size_t c = 0; transfer_goes_on(&transfer, c < edges->chunk_count); c++) {
        for (size_t edge = 0; c < edges->chunk_count && edge < edges->chunks[c].count; edge++) {
            int64_t ends[] = {edge_chunk_end(&edges->chunks[c], 2 * edge),
                              edge_chunk_end(&edges->chunks[c], 2 * edge + 1)};
            if (ends[0] != ends[1])
                buffer_append(&transfer.out[0], ends, sizeof ends);
        }
        transfer_run(&transfer);
        for (int rank = 0; rank < ranks->size; rank++)
            buffer_append(&all, transfer.in[rank].data, transfer.in[rank].size);
    }
    transfer_free(&transfer);
    return all;
}

/* Numbers the vertices in order of id, so that the partition does not depend on who read which edge.
 * Each pair of ends becomes two arcs, as (source << 32 | target), and these are sorted. */
static void number_arcs(struct buffer *ends, struct buffer *ids) {
    size_t count = BUFFER_COUNT(ends, int64_t);
    struct id_map places = {0};
    for (size_t end = 0; end < count; end++)
        if (id_map_intern(&places, BUFFER_ITEMS(ends, int64_t)[end]) == BUFFER_COUNT(ids, int64_t))
            BUFFER_PUSH(ids, int64_t, BUFFER_ITEMS(ends, int64_t)[end]);
    id_map_free(&places);
    size_t vertices = BUFFER_COUNT(ids, int64_t);
    sort_i64(BUFFER_ITEMS(ids, int64_t), vertices, NULL);
    id_map_index(&places, BUFFER_ITEMS(ids, int64_t), vertices, count);
    uint64_t *arcs = BUFFER_ITEMS(ends, uint64_t);
    for (size_t end = 0; end < count; end += 2) {
        uint64_t one = id_map_find(&places, (int64_t)arcs[end]),
                 other = id_map_find(&places, (int64_t)arcs[end + 1]);
        arcs[end] = one << 32 | other;
        arcs[end + 1] = other << 32 | one;
    }
    id_map_free(&places);
    sort_u64(arcs, count, NULL);
}

/* METIS prints its complaints to standard output, which belongs to the summary. */
static int call_silently(idx_t vertices, idx_t *offsets, idx_t *targets, idx_t *weights, idx_t parts,
                         idx_t *found) {
    fflush(stdout);
    int kept = dup(STDOUT_FILENO), nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    dup2(nowhere, STDOUT_FILENO);
    idx_t constraints = 1, cut;
    int status = METIS_PartGraphKway(&vertices, &constraints, offsets, targets, weights, NULL, NULL, &parts,
                                     NULL, NULL, NULL, &cut, found);
    fflush(stdout);
    dup2(kept, STDOUT_FILENO);
    close(kept);
    close(nowhere);
    return status;
}

/* A vertex weighs its degree and one, so that parts are even in work. */
static void cut_graph(struct buffer *arcs, size_t vertices, int parts, int *part_at, struct fault *fault) {
    const uint64_t *sorted = BUFFER_ITEMS(arcs, uint64_t);
    size_t count = BUFFER_COUNT(arcs, uint64_t);
    idx_t *offsets = NEW_ZEROED(idx_t, vertices + 1), *targets = NEW(idx_t, count), kept = 0;
    for (size_t arc = 0; arc < count; arc++) {
        if (!arc || sorted[arc] != sorted[arc - 1])
            targets[kept++] = (idx_t)(uint32_t)sorted[arc];
        offsets[(sorted[arc] >> 32) + 1] = kept;
    }
    buffer_free(arcs);
    idx_t *weights = NEW(idx_t, vertices), *found = NEW_ZEROED(idx_t, vertices);
    for (size_t v = 0; v < vertices; v++)
        weights[v] = offsets[v + 1] - offsets[v] + 1;
    int status = call_silently((idx_t)vertices, offsets, targets, weights, parts, found);
    if (status != METIS_OK)
        fault_record(fault, STATUS_FAILED, "partitioner: METIS %s; \"range\" and \"hash\" need far less",
                     status == METIS_ERROR_MEMORY ? "ran out of memory" : "failed");
    for (size_t v = 0; v < vertices; v++)
        part_at[v] = (int)found[v];
    memory_free(offsets);
    memory_free(targets);
    memory_free(weights);
    memory_free(found);
}

bool metis_parts(const struct edge_list *edges, int parts, const struct ranks *ranks, struct buffer *ids,
                 struct buffer *part_at, struct fault *fault) {
    int64_t count = ranks_reduce(ranks, REDUCE_SUM, edge_list_count(edges));
    if (count > MOST_EDGES)
        return fault_set(fault, STATUS_BAD_INPUT,
                         "partitioner: METIS takes at most %d edges, and the dataset has %" PRId64
                         "; use \"range\" or \"hash\"",
                         MOST_EDGES, count);
    struct buffer arcs = gather_ends(edges, ranks);
    number_arcs(&arcs, ids);
    size_t vertices = BUFFER_COUNT(ids, int64_t);
    int *found = buffer_extend(part_at, vertices * sizeof *found);
    if (vertices > (size_t)parts)
        cut_graph(&arcs, vertices, parts, found, fault);
    else
        for (size_t v = 0; v < vertices; v++)
            found[v] = (int)v;
    buffer_free(&arcs);
    if (!ranks_agree(ranks, fault)) {
        buffer_free(ids);
        buffer_free(part_at);
        return false;
    }
    ranks_broadcast_buffer(ranks, 0, ids);
    ranks_broadcast_buffer(ranks, 0, part_at);
    return true;
}
