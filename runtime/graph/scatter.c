#include "graph/scatter.h"

#include "base/cpu.h"
#include "base/memory.h"
#include "ranks/transfer.h"

/* How an edge travels, which is the same for all ranks. */
struct wire {
    bool wide, weighted;
    size_t size;
};

static struct wire wire_for(const struct edge_list *edges, const struct ranks *ranks) {
    int64_t any[2] = {0};
    for (size_t c = 0; c < edges->chunk_count; c++) {
        any[0] |= edges->chunks[c].wide != NULL;
        any[1] |= edges->chunks[c].weights != NULL;
    }
    ranks_reduce_array(ranks, REDUCE_MAX, any, LENGTH_OF(any));
    return (struct wire){any[0], any[1],
                         2 * (any[0] ? sizeof(int64_t) : sizeof(uint32_t)) + (any[1] ? sizeof(double) : 0)};
}

ALWAYS_INLINE void put_edge(char *at, const struct edge_chunk *chunk, size_t edge, struct wire wire) {
    if (wire.wide) {
        int64_t ends[] = {edge_chunk_end(chunk, 2 * edge), edge_chunk_end(chunk, 2 * edge + 1)};
        memcpy(at, ends, sizeof ends);
    } else {
        memcpy(at, &chunk->narrow[2 * edge], 2 * sizeof(uint32_t));
    }
    if (wire.weighted)
        *(double *)(at + wire.size - sizeof(double)) = edge_chunk_weight(chunk, edge);
}

/* An edge is written for both its ends' ranks, and counted once if they are the same: that spares a
 * branch that no processor could predict. */
static void post_chunk(const struct edge_chunk *chunk, const struct partition *partition, struct wire wire,
                       int *owners, struct transfer *transfer) {
    size_t size = (size_t)transfer->ranks->size, *counts = NEW_ZEROED(size_t, size);
#pragma omp parallel for schedule(static) if (chunk->count > 1 << 14)
    for (size_t end = 0; end < 2 * chunk->count; end++)
        owners[end] = partition_owner(partition, edge_chunk_end(chunk, end));
    for (size_t end = 0; end < 2 * chunk->count; end++)
        counts[owners[end]]++;
    char **cursors = NEW(char *, size);
    for (size_t rank = 0; rank < size; rank++)
        cursors[rank] = buffer_reserve(&transfer->out[rank], counts[rank] * wire.size);
    for (size_t edge = 0; edge < chunk->count; edge++) {
        int one = owners[2 * edge], other = owners[2 * edge + 1];
        char *first = cursors[one], *second = cursors[other];
        put_edge(first, chunk, edge, wire);
        put_edge(second, chunk, edge, wire);
        cursors[one] = first + wire.size;
        cursors[other] = second + wire.size;
    }
    for (size_t rank = 0; rank < size; rank++)
        transfer->out[rank].size = (size_t)(cursors[rank] - transfer->out[rank].data);
    memory_free(cursors);
    memory_free(counts);
}

static void take_edges(struct edge_list *edges, const struct buffer *in, struct wire wire) {
    for (size_t at = 0; at < in->size;) {
        struct edge_chunk *chunk = edge_list_open(edges, wire.wide, wire.weighted);
        size_t count = LESSER(chunk->capacity - chunk->count, (in->size - at) / wire.size);
        for (size_t edge = chunk->count; edge < chunk->count + count; edge++, at += wire.size) {
            if (wire.wide)
                memcpy(&chunk->wide[2 * edge], in->data + at, 2 * sizeof(int64_t));
            else
                memcpy(&chunk->narrow[2 * edge], in->data + at, 2 * sizeof(uint32_t));
            if (wire.weighted)
                chunk->weights[edge] = LOAD(double, in->data + at + wire.size - sizeof(double));
        }
        chunk->count += count;
    }
}

static void scatter_vertices(struct buffer *vertices, const struct partition *partition,
                             struct transfer *transfer) {
    const struct listed_vertex *listed = BUFFER_ITEMS(vertices, struct listed_vertex);
    for (size_t i = 0; i < BUFFER_COUNT(vertices, struct listed_vertex); i++)
        BUFFER_PUSH(&transfer->out[partition_owner(partition, listed[i].id)], struct listed_vertex,
                    listed[i]);
    buffer_free(vertices);
    transfer_run(transfer);
    for (int rank = 0; rank < transfer->ranks->size; rank++)
        buffer_append(vertices, transfer->in[rank].data, transfer->in[rank].size);
}

void scatter_dataset(struct dataset *dataset, const struct partition *partition, const struct ranks *ranks) {
    struct edge_list given = dataset->edges;
    dataset->edges = (struct edge_list){0};
    struct wire wire = wire_for(&given, ranks);
    struct transfer transfer;
    transfer_init(&transfer, ranks);
    int *owners = NEW(int, 2 * (size_t)EDGE_CHUNK_CAPACITY);
    for (size_t c = 0; transfer_goes_on(&transfer, c < given.chunk_count);) {
        for (size_t posted = 0; c < given.chunk_count && posted < EDGE_CHUNK_CAPACITY / 2; c++) {
            post_chunk(&given.chunks[c], partition, wire, owners, &transfer);
            posted += given.chunks[c].count;
            edge_chunk_free(&given.chunks[c]);
        }
        transfer_run(&transfer);
        for (int rank = 0; rank < ranks->size; rank++)
            take_edges(&dataset->edges, &transfer.in[rank], wire);
    }
    memory_free(owners);
    edge_list_free(&given);
    scatter_vertices(&dataset->vertices, partition, &transfer);
    transfer_free(&transfer);
}
