#include "partition/adjacency.h"

#include "base/memory.h"
#include "partition/partition.h"

struct making {
    struct adjacency *graph;
    bool spread, weighted;
    struct transfer transfer;
    struct id_map places; /* of the ids that this rank has met, as sources or targets */
    struct buffer ids;    /* by place */
    struct buffer arcs;   /* struct keyed: (source's place << 32 | target's), and the weight */
};

struct travelling_arc {
    int64_t source, target;
    uint64_t weight;
};

static int holder_of(const struct making *m, int64_t id) {
    return m->spread ? directory_home(id, m->transfer.ranks->size) : 0;
}

static uint64_t place_of(struct making *m, int64_t id) {
    uint32_t place = id_map_intern(&m->places, id);
    if (place == BUFFER_COUNT(&m->ids, int64_t))
        BUFFER_PUSH(&m->ids, int64_t, id);
    return place;
}

/* Collective, a chunk of each rank's at a time. */
static void collect_arcs(struct making *m, const struct edge_list *edges) {
    struct transfer *transfer = &m->transfer;
    for (size_t c = 0; transfer_goes_on(transfer, c < edges->chunk_count); c++) {
        for (size_t end = 0; c < edges->chunk_count && end < 2 * edges->chunks[c].count; end++) {
            const struct edge_chunk *chunk = &edges->chunks[c];
            struct travelling_arc arc = {edge_chunk_end(chunk, end), edge_chunk_end(chunk, end ^ 1),
                                         m->weighted ? (uint64_t)edge_chunk_weight(chunk, end / 2) : 1};
            if (arc.source != arc.target)
                BUFFER_PUSH(&transfer->out[holder_of(m, arc.source)], struct travelling_arc, arc);
        }
        transfer_run(transfer);
        for (const struct buffer *in = transfer->in; in < transfer->in + transfer->ranks->size; in++) {
            for (size_t i = 0; i < BUFFER_COUNT(in, struct travelling_arc); i++) {
                struct travelling_arc arc = BUFFER_ITEMS(in, struct travelling_arc)[i];
                uint64_t source = place_of(m, arc.source), key = source << 32 | place_of(m, arc.target);
                BUFFER_PUSH(&m->arcs, struct keyed, (struct keyed){key, arc.weight});
            }
        }
    }
}

/* Puts the places in order of id, and then the arcs in order of place, without repeats. */
static void sort_arcs(struct making *m) {
    size_t count = BUFFER_COUNT(&m->ids, int64_t), kept = 0;
    int64_t *ids = BUFFER_ITEMS(&m->ids, int64_t);
    uint32_t *moved = NEW(uint32_t, count);
    sort_i64(ids, count, NULL);
    for (size_t i = 0; i < count; i++)
        moved[id_map_find(&m->places, ids[i])] = (uint32_t)i;
    id_map_free(&m->places);
    struct keyed *arcs = BUFFER_ITEMS(&m->arcs, struct keyed);
    count = BUFFER_COUNT(&m->arcs, struct keyed);
    for (size_t i = 0; i < count; i++)
        arcs[i].key = (uint64_t)moved[arcs[i].key >> 32] << 32 | moved[(uint32_t)arcs[i].key];
    memory_free(moved);
    sort_keyed(arcs, count, NULL);
    for (size_t i = 0; i < count; i++) {
        if (kept && arcs[kept - 1].key == arcs[i].key)
            arcs[kept - 1].value += arcs[i].value;
        else
            arcs[kept++] = arcs[i];
    }
    m->arcs.size = kept * sizeof *arcs;
}

static void make_rows(const struct making *m) {
    struct adjacency *graph = m->graph;
    const struct keyed *arcs = BUFFER_ITEMS(&m->arcs, struct keyed);
    size_t count = BUFFER_COUNT(&m->arcs, struct keyed), known = BUFFER_COUNT(&m->ids, int64_t);
    graph->ids = NEW(int64_t, known);
    graph->offsets = NEW_ZEROED(int32_t, known + 1);
    for (size_t i = 0; i < count; i++) {
        if (!i || arcs[i].key >> 32 != arcs[i - 1].key >> 32)
            graph->ids[graph->count++] = BUFFER_ITEMS(&m->ids, int64_t)[arcs[i].key >> 32];
        graph->offsets[graph->count] = (int32_t)i + 1;
    }
}

/* Collective. */
static void number_targets(struct making *m) {
    struct adjacency *graph = m->graph;
    const struct ranks *ranks = m->transfer.ranks;
    size_t known = BUFFER_COUNT(&m->ids, int64_t), count = BUFFER_COUNT(&m->arcs, struct keyed);
    uint32_t *numbers = NEW(uint32_t, known), first = (uint32_t)ranks_sum_before(ranks, graph->count);
    for (int32_t row = 0; row < graph->count; row++)
        numbers[row] = first + (uint32_t)row;
    if (m->spread) {
        struct directory directory;
        directory_make(&directory, graph->ids, numbers, (size_t)graph->count, ranks);
        directory_find(&directory, &m->transfer, BUFFER_ITEMS(&m->ids, int64_t), known, numbers);
        directory_free(&directory);
    }
    graph->targets = NEW(int32_t, count);
    for (size_t i = 0; i < count; i++)
        graph->targets[i] = (int32_t)numbers[(uint32_t)BUFFER_ITEMS(&m->arcs, struct keyed)[i].key];
    memory_free(numbers);
}

/* Collective: what these weights must be divided by, so that the libraries can add them all up. */
static uint64_t divisor_for(int64_t own_sum, const struct ranks *ranks) {
    return (uint64_t)ranks_reduce(ranks, REDUCE_SUM, own_sum) / ADJACENCY_MOST_EDGES + 1;
}

/* Collective. */
static void weigh(struct making *m, const struct directory *weights) {
    struct adjacency *graph = m->graph;
    size_t rows = (size_t)graph->count, count = weights ? BUFFER_COUNT(&m->arcs, struct keyed) : 0;
    uint32_t *found = NEW(uint32_t, rows);
    if (weights)
        directory_find(weights, &m->transfer, graph->ids, rows, found);
    int64_t sum = 0;
    for (size_t row = 0; row < rows; row++) {
        if (!weights)
            found[row] = (uint32_t)(graph->offsets[row + 1] - graph->offsets[row]) + ARCS_FOR_A_VERTEX;
        sum += found[row];
    }
    uint64_t divisor = divisor_for(sum, m->transfer.ranks);
    for (size_t row = 0; row < rows; row++)
        found[row] = (uint32_t)GREATER(found[row] / divisor, 1);
    graph->vertex_weights = (int32_t *)found;

    const struct keyed *arcs = BUFFER_ITEMS(&m->arcs, struct keyed);
    sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += (int64_t)arcs[i].value;
    divisor = divisor_for(sum, m->transfer.ranks);
    graph->edge_weights = weights ? NEW(int32_t, count) : NULL;
    for (size_t i = 0; i < count; i++)
        graph->edge_weights[i] = (int32_t)GREATER(arcs[i].value / divisor, 1);
}

void adjacency_make(struct adjacency *graph, const struct edge_list *edges, const struct directory *weights,
                    bool spread, const struct ranks *ranks) {
    *graph = (struct adjacency){0};
    struct making m = {graph, spread, .weighted = weights};
    transfer_init(&m.transfer, ranks);
    collect_arcs(&m, edges);
    sort_arcs(&m);
    make_rows(&m);
    number_targets(&m);
    weigh(&m, weights);
    graph->all_vertices = ranks_reduce(ranks, REDUCE_SUM, graph->count);
    transfer_free(&m.transfer);
    buffer_free(&m.ids);
    buffer_free(&m.arcs);
}

void adjacency_free(struct adjacency *graph) {
    memory_free(graph->ids);
    memory_free(graph->offsets);
    memory_free(graph->targets);
    memory_free(graph->vertex_weights);
    memory_free(graph->edge_weights);
}

void *adjacency_copy(const int32_t *numbers, size_t count, size_t width) {
    if (!numbers || width == sizeof *numbers)
        return numbers ? memory_copy(numbers, count, width) : NULL;
    int64_t *wide = NEW(int64_t, count);
    for (size_t i = 0; i < count; i++)
        wide[i] = numbers[i];
    return wide;
}
