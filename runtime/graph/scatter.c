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

/* Some edges of one chunk, with the ranks of their ends. */
struct batch {
    const struct edge_chunk *chunk;
    size_t first, count;
    int64_t *ends;
    int *owners;
};

/* An edge is written for both its ends' ranks, and counted once if they are the same: that spares a
 * branch that no processor could predict. */
static void post_batch(struct batch batch, struct wire wire, struct transfer *transfer) {
    size_t size = (size_t)transfer->ranks->size, *counts = NEW_ZEROED(size_t, size);
    for (size_t end = 0; end < 2 * batch.count; end++)
        counts[batch.owners[end]]++;
    char **cursors = NEW(char *, size);
    for (size_t rank = 0; rank < size; rank++)
        cursors[rank] = buffer_reserve(&transfer->out[rank], counts[rank] * wire.size);
    for (size_t edge = 0; edge < batch.count; edge++) {
        int one = batch.owners[2 * edge], other = batch.owners[2 * edge + 1];
        char *first = cursors[one], *second = cursors[other];
        put_edge(first, batch.chunk, batch.first + edge, wire);
        put_edge(second, batch.chunk, batch.first + edge, wire);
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
    size_t count = BUFFER_COUNT(vertices, struct listed_vertex);
    int64_t *ids = NEW(int64_t, count);
    int *owners = NEW(int, count);
    for (size_t i = 0; i < count; i++)
        ids[i] = listed[i].id;
    partition_find_owners(partition, transfer, ids, count, owners);
    for (size_t i = 0; i < count; i++)
        BUFFER_PUSH(&transfer->out[owners[i]], struct listed_vertex, listed[i]);
    memory_free(ids);
    memory_free(owners);
    buffer_free(vertices);
    transfer_run(transfer);
    for (int rank = 0; rank < transfer->ranks->size; rank++)
        buffer_append(vertices, transfer->in[rank].data, transfer->in[rank].size);
}

/* A batch stays in the cache, unless that would make the messages to many ranks very small. */
static void scatter_edges(struct edge_list *edges, const struct partition *partition,
                          struct transfer *transfer) {
    enum { LEAST_BATCH = 1 << 15, EDGES_FOR_EACH_RANK = 512 };
    const struct ranks *ranks = transfer->ranks;
    struct edge_list given = *edges;
    *edges = (struct edge_list){0};
    struct wire wire = wire_for(&given, ranks);
    size_t most =
        LESSER(GREATER(LEAST_BATCH, (size_t)ranks->size * EDGES_FOR_EACH_RANK), EDGE_CHUNK_CAPACITY);
    struct batch batch = {.ends = NEW(int64_t, 2 * most), NEW(int, 2 * most)};
    for (size_t c = 0; transfer_goes_on(transfer, c < given.chunk_count);) {
        batch.chunk = c < given.chunk_count ? &given.chunks[c] : &(struct edge_chunk){0};
        batch.count = LESSER(most, batch.chunk->count - batch.first);
        for (size_t end = 0; end < 2 * batch.count; end++)
            batch.ends[end] = edge_chunk_end(batch.chunk, 2 * batch.first + end);
        partition_find_owners(partition, transfer, batch.ends, 2 * batch.count, batch.owners);
        post_batch(batch, wire, transfer);
        batch.first += batch.count;
        if (c < given.chunk_count && batch.first == batch.chunk->count) {
            edge_chunk_free(&given.chunks[c++]);
            batch.first = 0;
        }
        transfer_run(transfer);
        for (int rank = 0; rank < ranks->size; rank++)
            take_edges(edges, &transfer->in[rank], wire);
    }
    memory_free(batch.ends);
    memory_free(batch.owners);
    edge_list_free(&given);
}

void scatter_dataset(struct dataset *dataset, const struct partition *partition, const struct ranks *ranks) {
    struct transfer transfer;
    transfer_init(&transfer, ranks);
    scatter_edges(&dataset->edges, partition, &transfer);
    scatter_vertices(&dataset->vertices, partition, &transfer);
    transfer_free(&transfer);
}
