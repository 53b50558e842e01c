#include "graph/graph.h"

#include "base/memory.h"
#include "ranks/query.h"

#include <math.h>

static void tell_slot(const void *context, const void *id, void *slot) {
    *(slot_t *)slot = graph_own_slot(context, *(const int64_t *)id);
}

static void find_homes(struct graph *graph) {
    size_t mirrors = graph->slots - graph->owned;
    graph->owners = NEW(int, mirrors);
    graph->homes = NEW(slot_t, mirrors);
    struct transfer transfer;
    transfer_init(&transfer, graph->ranks);
    partition_find_owners(graph->partition, &transfer, graph->ids + graph->owned, mirrors, graph->owners);
    struct query query = {
        mirrors, graph->owners, graph->ids + graph->owned, sizeof(int64_t), sizeof(slot_t), tell_slot, graph};
    query_run(&transfer, &query, graph->homes);
    transfer_free(&transfer);
}

/* Collective: the own arcs that lead into another part. */
static int64_t count_cut_arcs(const struct graph *graph) {
    const struct arcs *out = &graph->out;
    int64_t cut = 0;
    if (graph->partition->parts == graph->ranks->size) {
        for (slot_t row = 0; out->splits && row < graph->owned; row++)
            cut += out->offsets[row + 1] - out->splits[row];
        return cut;
    }
    int *parts = NEW(int, graph->slots);
    struct transfer transfer;
    transfer_init(&transfer, graph->ranks);
    partition_find_parts(graph->partition, &transfer, graph->ids, graph->slots, parts);
    transfer_free(&transfer);
#pragma omp parallel for schedule(dynamic, 256) reduction(+ : cut)
    for (slot_t row = 0; row < graph->owned; row++)
        for (int64_t arc = out->offsets[row]; arc < out->offsets[row + 1]; arc++)
            cut += parts[out->targets[arc]] != parts[row];
    memory_free(parts);
    return cut;
}

static void count_all(struct graph *graph) {
    const struct arcs *out = &graph->out;
    int64_t loops = 0, degree = 0, arcs = out->offsets[graph->owned];
#pragma omp parallel for schedule(dynamic, 4096) reduction(+ : loops) reduction(max : degree)
    for (slot_t row = 0; row < graph->owned; row++) {
        degree = GREATER(degree, arcs_degree(out, row));
        for (int64_t arc = arcs_seek(out, row, row); arc < out->offsets[row + 1] && out->targets[arc] == row;
             arc++)
            loops++;
    }
    enum { VERTICES, ARCS, LOOPS, HUBS, CUT };
    int64_t sums[] = {graph->owned, arcs, loops, graph->own_hubs, count_cut_arcs(graph)};
    ranks_reduce_array(graph->ranks, REDUCE_SUM, sums, LENGTH_OF(sums));
    double busiest = (double)ranks_reduce(graph->ranks, REDUCE_MAX, arcs);
    graph->counts = (struct graph_counts){
        .vertices = sums[VERTICES],
        .edges = graph->directed ? sums[ARCS] : (sums[ARCS] + sums[LOOPS]) / 2,
        .loops = sums[LOOPS],
        .greatest_degree = ranks_reduce(graph->ranks, REDUCE_MAX, degree),
        .hubs = sums[HUBS],
        .edge_cut = graph->directed ? sums[CUT] : sums[CUT] / 2,
        .imbalance = sums[ARCS] ? busiest * graph->ranks->size / (double)sums[ARCS] : 1};
}

static void index_rows(struct graph *graph) {
    arcs_index(&graph->out, graph->owned, graph->slots);
    if (graph->directed)
        arcs_index(&graph->in, graph->owned, graph->slots);
    else
        graph->in = graph->out;
}

void graph_index_ids(struct graph *graph) {
    id_map_index(&graph->slot_of, graph->ids, graph->slots,
                 (uint64_t)graph->out.offsets[graph->owned] + 8 * (uint64_t)graph->slots);
}

void graph_finish(struct graph *graph) {
    find_homes(graph);
    graph_measure(graph);
    if (!graph->lacks_mirror_rows)
        graph_add_mirror_rows(graph);
}

void graph_add_mirror_rows(struct graph *graph) {
    graph->lacks_mirror_rows = false;
    arcs_add_mirror_rows(&graph->out, graph->directed ? &graph->in : &graph->out, graph->owned, graph->slots);
    if (graph->directed)
        arcs_add_mirror_rows(&graph->in, &graph->out, graph->owned, graph->slots);
    else
        graph->in = graph->out;
}

void graph_measure(struct graph *graph) {
    index_rows(graph);
    count_all(graph);
    graph->weights = graph_weigh(graph, &graph->out);
}

static void tell_entry(const void *entries, const void *slot, void *entry) {
    *(int64_t *)entry = ((const int64_t *)entries)[*(const slot_t *)slot];
}

void graph_share(const struct graph *graph, struct transfer *transfer, int64_t *entries) {
    struct query query = {graph->slots - graph->owned,
                          graph->owners,
                          graph->homes,
                          sizeof(slot_t),
                          sizeof *entries,
                          tell_entry,
                          entries};
    query_run(transfer, &query, entries + graph->owned);
}

struct weight_range graph_weigh(const struct graph *graph, const struct arcs *arcs) {
    int64_t own = arcs->offsets[graph->owned], all = ranks_reduce(graph->ranks, REDUCE_SUM, own);
    if (!arcs->weights || !all)
        return (struct weight_range){1, 1, 1};
    double least = INFINITY, greatest = -INFINITY, mean = 0, share = 1 / (double)all;
#pragma omp parallel for schedule(static) reduction(min : least) reduction(max : greatest) reduction(+ : mean)
    for (int64_t arc = 0; arc < own; arc++) {
        least = LESSER(least, arcs->weights[arc]);
        greatest = GREATER(greatest, arcs->weights[arc]);
        mean += arcs->weights[arc] * share;
    }
    return (struct weight_range){ranks_reduce_real(graph->ranks, REDUCE_MIN, least),
                                 ranks_reduce_real(graph->ranks, REDUCE_MAX, greatest),
                                 ranks_reduce_real(graph->ranks, REDUCE_SUM, mean)};
}

void graph_free(struct graph *graph) {
    if (graph->directed)
        arcs_free(&graph->in);
    arcs_free(&graph->out);
    id_map_free(&graph->slot_of);
    memory_free(graph->ids);
    memory_free(graph->owners);
    memory_free(graph->homes);
    memory_free(graph->values);
    *graph = (struct graph){0};
}
