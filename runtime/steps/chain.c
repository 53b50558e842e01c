#include "steps/chain.h"

#include "base/memory.h"
#include "columns/place.h"

void chain_open(struct chain *chain, struct load *dataset, bool shared) {
    int ranks = dataset->graph.ranks->size;
    *chain = (struct chain){dataset, shared, columns_count(&dataset->columns[OF_VERTICES]), dataset,
                            .hashed = {PARTITIONER_HASH, ranks, .rank_of = NEW(int, (size_t)ranks)}};
    for (int rank = 0; rank < ranks; rank++)
        chain->hashed.rank_of[rank] = rank;
}

static void leave_load(struct chain *chain) {
    if (chain->load != chain->dataset) {
        load_free(chain->load);
        memory_free(chain->load);
    } else if (chain->shared) {
        columns_truncate(&chain->dataset->columns[OF_VERTICES], chain->dataset_columns);
    } else {
        load_drop_graph(chain->dataset);
    }
}

void chain_close(struct chain *chain) {
    leave_load(chain);
    partition_free(&chain->hashed);
}

struct load *chain_next_load(const struct chain *chain) {
    struct load *next = NEW_ZEROED(struct load, 1);
    next->facts = chain->load->facts;
    next->hub_groups = chain->load->hub_groups;
    return next;
}

void chain_replace(struct chain *chain, struct load *next) {
    leave_load(chain);
    chain->load = next;
}

void chain_carry_edge_columns(const struct chain *chain, struct load *next, const int64_t *labels) {
    const struct columns *columns = &chain->load->columns[OF_EDGES];
    struct cell_rows rows = columns_edge_rows(columns, &chain->load->graph, labels);
    for (size_t place = 0, carried = 0; place < columns_count(columns); place++) {
        struct column *copy = columns_add_like(&next->columns[OF_EDGES], columns_at(columns, place));
        if (column_has_rows(columns_at(columns, place)))
            BUFFER_ITEMS(&rows.columns, struct column *)[carried++] = copy;
    }
    columns_place_edges(&rows, &next->graph,
                        labels                 ? REPEATS_SUM
                        : next->graph.multiple ? REPEATS_KEEP
                                               : REPEATS_MIN);
    columns_place_weights(&next->columns[OF_EDGES], &next->graph, &next->facts);
}

/* The partition is the same, so a vertex is still on its rank. */
static void carry_vertex_column(const struct column *column, const struct graph *before, struct load *next) {
    const struct graph *graph = &next->graph;
    struct column *copy = columns_add_like(&next->columns[OF_VERTICES], column);
    if (!column->cells)
        return;
    copy->cells = NEW(cell_t, graph->owned);
    bool complete = column->complete;
    for (slot_t slot = 0; slot < graph->owned; slot++) {
        slot_t old = graph_own_slot(before, graph->ids[slot]);
        copy->cells[slot] = old == ID_ABSENT ? column->gap : column->cells[old];
        complete &= old != ID_ABSENT;
    }
    copy->complete = ranks_reduce(graph->ranks, REDUCE_MIN, complete);
}

/* Collective. */
static bool has_parallel_arcs(const struct graph *graph) {
    bool any = false;
    for (slot_t row = 0; row < graph->owned && !any; row++)
        for (int64_t arc = graph->out.offsets[row] + 1; arc < graph->out.offsets[row + 1]; arc++)
            any |= graph->out.targets[arc] == graph->out.targets[arc - 1];
    return ranks_reduce(graph->ranks, REDUCE_MAX, any);
}

/* A changed graph keeps any repeats that a program adds. Without such, the dataset's rule holds again. */
void chain_take_graph(struct chain *chain, struct graph *graph) {
    const struct load *load = chain->load;
    struct load *next = chain_next_load(chain);
    SWAP(next->graph, *graph);
    next->graph.multiple = next->graph.multiple && (load->graph.multiple || has_parallel_arcs(&next->graph));
    next->names = names_share(load->names);
    for (size_t place = 0; place < columns_count(&load->columns[OF_VERTICES]); place++)
        carry_vertex_column(columns_at(&load->columns[OF_VERTICES], place), &load->graph, next);
    chain_carry_edge_columns(chain, next, NULL);
    chain_replace(chain, next);
}
