#include "partition/graph_sample.h"

#include "base/memory.h"
#include "partition/partition.h"

enum { LEAST_SAMPLE = 1 << 15, SAMPLE_PER_PART = 256, MOST_SAMPLE = 1 << 22, LEAST_VERTICES = 1 << 12 };

static size_t sample_size(size_t least, int parts) {
    return LESSER(MOST_SAMPLE, GREATER(least, (size_t)parts * SAMPLE_PER_PART));
}

void graph_sample_edges(struct graph_sample *sample, const struct edge_list *edges, int parts,
                        const struct ranks *ranks) {
    *sample = (struct graph_sample){.edges = ranks_reduce(ranks, REDUCE_SUM, edge_list_count(edges))};
    size_t stride = (size_t)sample->edges / sample_size(LEAST_SAMPLE, parts) + 1;
    struct buffer mine = {0};
    for (size_t c = 0; c < edges->chunk_count; c++) {
        const struct edge_chunk *chunk = &edges->chunks[c];
        for (size_t start = 0; start < chunk->count; start += stride) {
            size_t edge = start + hash_mix(start + c) % stride;
            for (size_t end = 0; edge < chunk->count && end < 2; end++)
                BUFFER_PUSH(&mine, int64_t, edge_chunk_end(chunk, 2 * edge + end));
        }
    }
    ranks_gather_buffer(ranks, mine.data, mine.size, &sample->ends);
    buffer_free(&mine);
    size_t count = BUFFER_COUNT(&sample->ends, int64_t);
    sample->sorted = memory_copy(sample->ends.data, count, sizeof(int64_t));
    sort_i64(sample->sorted, count, NULL);
}

/* The vertices with the least hashes are a fair sample, whoever has met them and however often (Cohen and
 * Kaplan, "Summarizing Data Using Bottom-k Sketches", 2007). */
struct sketch {
    struct buffer entries; /* struct keyed: a hash and its id */
    uint64_t limit;        /* the greatest hash that is still wanted */
    size_t wanted;
};

static void trim_sketch(struct sketch *sketch) {
    struct keyed *entries = BUFFER_ITEMS(&sketch->entries, struct keyed);
    size_t count = BUFFER_COUNT(&sketch->entries, struct keyed), kept = 0;
    sort_keyed(entries, count, NULL);
    for (size_t i = 0; i < count && kept < sketch->wanted; i++)
        if (!kept || entries[i].key != entries[kept - 1].key)
            entries[kept++] = entries[i];
    sketch->entries.size = kept * sizeof *entries;
    if (kept == sketch->wanted)
        sketch->limit = entries[kept - 1].key;
}

static void sketch_chunk(struct sketch *sketch, const struct edge_chunk chunk) {
    for (size_t end = 0; end < 2 * chunk.count; end++) {
        int64_t id = edge_chunk_end(&chunk, end);
        uint64_t hash = hash_mix(~(uint64_t)id);
        if (hash > sketch->limit)
            continue;
        BUFFER_PUSH(&sketch->entries, struct keyed, (struct keyed){hash, (uint64_t)id});
        if (BUFFER_COUNT(&sketch->entries, struct keyed) == 4 * sketch->wanted)
            trim_sketch(sketch);
    }
}

void graph_sample_vertices(struct graph_sample *sample, const struct edge_list *edges, int parts,
                           const struct ranks *ranks) {
    const struct sketch empty = {.limit = UINT64_MAX, sample_size(LEAST_VERTICES, parts)};
    struct sketch own = empty, all = empty;
#pragma omp parallel
    {
        struct sketch sketch = empty;
#pragma omp for schedule(dynamic) nowait
        for (size_t c = 0; c < edges->chunk_count; c++)
            sketch_chunk(&sketch, edges->chunks[c]);
#pragma omp critical
        buffer_append(&own.entries, sketch.entries.data, sketch.entries.size);
        buffer_free(&sketch.entries);
    }
    trim_sketch(&own);
    /* On many ranks each gives only its least hashes, so that the sum stays small. */
    size_t count = BUFFER_COUNT(&own.entries, struct keyed),
           given = LESSER(own.wanted, 4 * own.wanted / (size_t)ranks->size + 1);
    const struct keyed *entries = BUFFER_ITEMS(&own.entries, struct keyed);
    uint64_t limit = count < given ? UINT64_MAX : entries[given - 1].key;
    limit = sort_key_of(ranks_reduce(ranks, REDUCE_MIN, (int64_t)sort_key_of((int64_t)limit)));
    while (count && entries[count - 1].key > limit)
        count--;
    ranks_gather_buffer(ranks, entries, count * sizeof *entries, &all.entries);
    all.limit = limit;
    trim_sketch(&all);
    count = BUFFER_COUNT(&all.entries, struct keyed);
    for (size_t i = 0; i < count; i++)
        BUFFER_PUSH(&sample->ids, int64_t, (int64_t)BUFFER_ITEMS(&all.entries, struct keyed)[i].value);
    sort_i64(BUFFER_ITEMS(&sample->ids, int64_t), count, NULL);
    sample->vertices = (double)count * 0x1p64 / ((double)all.limit + 1);
    buffer_free(&own.entries);
    buffer_free(&all.entries);
}

/* The greater that degree, the more often two sampled ends are the same vertex. */
double graph_sample_degree_of_ends(const struct graph_sample *sample) {
    size_t count = BUFFER_COUNT(&sample->ends, int64_t);
    double pairs = 0;
    for (size_t i = 1, run = 0; i < count; i++) {
        run = sample->sorted[i] == sample->sorted[i - 1] ? run + 1 : 0;
        pairs += (double)run;
    }
    return count ? 1 + 4 * pairs * (double)sample->edges / ((double)count * (double)count) : 0;
}

int64_t *graph_sample_ranges(const struct graph_sample *sample, int parts) {
    int64_t *starts = NEW_ZEROED(int64_t, (size_t)parts);
    const int64_t *ids = BUFFER_ITEMS(&sample->ids, int64_t);
    size_t ends = BUFFER_COUNT(&sample->ends, int64_t), vertices = BUFFER_COUNT(&sample->ids, int64_t);
    double arcs = 2 * (double)sample->edges, others = ARCS_FOR_A_VERTEX * sample->vertices, passed = 0;
    int part = 1;
    for (size_t end = 0, vertex = 0; end < ends; end++) {
        for (; vertex < vertices && ids[vertex] < sample->sorted[end]; vertex++)
            passed += others / (double)vertices;
        for (; part < parts && (passed * parts >= (arcs + others) * part || end + 1 == ends); part++)
            starts[part - 1] = sample->sorted[end];
        passed += arcs / (double)ends;
    }
    return starts;
}

void graph_sample_free(struct graph_sample *sample) {
    buffer_free(&sample->ends);
    buffer_free(&sample->ids);
    memory_free(sample->sorted);
}
