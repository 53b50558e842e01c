/* Sorts edges into rows in two steps, each of which stays in the cache: first into buckets of neighbouring
 * rows, in the final array, and then within each bucket. Meanwhile a target's spare high bits say which of
 * its bucket's rows it belongs to. */
#include "graph/arcs.h"

#include "base/cpu.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "base/sort.h"

#include <omp.h>

/* Early rows are the long ones, so a bucket's rows double in number with each 64 buckets. */
enum { DOUBLING_BITS = 6, MOST_ROW_BITS = 11 };

struct builder {
    struct arcs *arcs;
    struct edge_list *edges;
    struct arc_rules rules;
    int target_bits, row_bits;
    size_t buckets, shares;
    int64_t *cursors; /* for each share of the edges, for each bucket */
    int64_t *starts;  /* for each bucket */
};

ALWAYS_INLINE int shift_of_row(slot_t row, int row_bits) {
    return LESSER(row_bits, 31 - __builtin_clz(row | 1 << DOUBLING_BITS) - DOUBLING_BITS);
}

ALWAYS_INLINE size_t bucket_of(slot_t row, int shift) {
    return ((size_t)shift << DOUBLING_BITS) + (row >> shift);
}

static slot_t first_row_of(const struct builder *b, size_t bucket) {
    size_t shift = LESSER((size_t)b->row_bits, GREATER(bucket >> DOUBLING_BITS, 1) - 1);
    return (slot_t)LESSER((bucket - (shift << DOUBLING_BITS)) << shift, b->rules.owned);
}

/* Counts a chunk's arcs, or writes them. Returns its loops. */
ALWAYS_INLINE int64_t deal_chunk(const struct builder *b, const struct edge_chunk *chunk,
                                 int64_t *restrict cursors, bool writing) {
    const struct arc_rules rules = b->rules;
    const int row_bits = b->row_bits, target_bits = b->target_bits;
    const uint32_t *restrict ends = chunk->narrow;
    slot_t *restrict targets = b->arcs->targets;
    double *restrict weights = b->arcs->weights;
    int64_t loops = 0;
    for (size_t edge = 0, count = chunk->count; edge < count; edge++) {
        unsigned wanted = rules.ends;
        if (UNLIKELY(ends[2 * edge] == ends[2 * edge + 1])) {
            loops++;
            wanted = rules.drop_loops ? 0 : ARCS_FORWARD;
        }
        for (size_t side = 0; side < 2; side++) {
            slot_t row = ends[2 * edge + side], target = ends[2 * edge + 1 - side];
            if (!(wanted >> side & 1) || row >= rules.owned)
                continue;
            int shift = shift_of_row(row, row_bits);
            int64_t at = cursors[bucket_of(row, shift)]++;
            if (!writing)
                continue;
            targets[at] = (slot_t)((uint64_t)(row & ((1U << shift) - 1)) << target_bits | target);
            if (weights)
                weights[at] = edge_chunk_weight(chunk, edge);
        }
    }
    return loops;
}

FOR_EACH_CPU static int64_t deal_share(const struct builder *b, size_t share, bool writing) {
    int64_t *cursors = b->cursors + share * b->buckets, loops = 0;
    for (size_t c = share; c < b->edges->chunk_count; c += b->shares) {
        struct edge_chunk *chunk = &b->edges->chunks[c];
        loops += writing ? deal_chunk(b, chunk, cursors, true) : deal_chunk(b, chunk, cursors, false);
        if (writing && b->rules.consume)
            edge_chunk_free(chunk);
    }
    return loops;
}

static int64_t deal_into_buckets(struct builder *b) {
    int64_t loops = 0, total = 0;
#pragma omp parallel for schedule(static, 1) reduction(+ : loops)
    for (size_t share = 0; share < b->shares; share++)
        loops += deal_share(b, share, false);
    for (size_t bucket = 0; bucket < b->buckets; bucket++) {
        b->starts[bucket] = total;
        for (size_t share = 0; share < b->shares; share++) {
            int64_t *cursor = &b->cursors[share * b->buckets + bucket], count = *cursor;
            *cursor = total;
            total += count;
        }
    }
    b->starts[b->buckets] = total;
    b->arcs->targets = NEW(slot_t, (size_t)total + ARCS_PADDING);
    b->arcs->weights = b->rules.weighted ? NEW(double, (size_t)total + ARCS_PADDING) : NULL;
#pragma omp parallel for schedule(static, 1)
    for (size_t share = 0; share < b->shares; share++)
        deal_share(b, share, true);
    return loops;
}

/* Repeats come out in order of weight, so that their sum is the same whoever read them. */
static void sort_with_weights(slot_t *keys, double *weights, size_t count, struct buffer *room) {
    struct keyed *items = buffer_reserve(room, 2 * count * sizeof *items);
    for (size_t i = 0; i < count; i++)
        items[i] = (struct keyed){keys[i], sort_key_of_real(weights[i])};
    sort_keyed(items, count, items + count);
    for (size_t start = 0, end = 0; start < count; start = end) {
        uint64_t *run = (uint64_t *)(items + count);
        for (; end < count && items[end].key == items[start].key; end++)
            run[end - start] = items[end].value;
        if (end - start > 1)
            sort_u64(run, end - start, run + count);
        for (size_t i = start; i < end; i++) {
            keys[i] = (slot_t)items[i].key;
            weights[i] = real_of_sort_key(run[i - start]);
        }
    }
}

static size_t merge_repeats(slot_t *keys, double *weights, size_t count, enum repeats repeats) {
    if (repeats == REPEATS_KEEP || !count)
        return count;
    size_t kept = 1;
    slot_t last = keys[0];
    for (size_t i = 1; i < count; i++) {
        bool fresh = keys[i] != last;
        keys[kept] = last = keys[i];
        if (weights && fresh)
            weights[kept] = weights[i];
        else if (weights && repeats == REPEATS_SUM)
            weights[kept - 1] += weights[i];
        kept += fresh;
    }
    return kept;
}

/* Leaves the end of each of its rows, counted from the bucket's start, in the offsets. */
static void finish_bucket(const struct builder *b, size_t bucket, struct buffer *room) {
    slot_t *keys = b->arcs->targets + b->starts[bucket];
    double *weights = b->arcs->weights ? b->arcs->weights + b->starts[bucket] : NULL;
    size_t count = (size_t)(b->starts[bucket + 1] - b->starts[bucket]);
    if (weights)
        sort_with_weights(keys, weights, count, room);
    else
        sort_u32(keys, count, buffer_reserve(room, count * sizeof *keys));
    count = merge_repeats(keys, weights, count, b->rules.repeats);
    slot_t first = first_row_of(b, bucket), rows = first_row_of(b, bucket + 1) - first;
    int64_t *ends = b->arcs->offsets + first + 1;
    int bits = b->target_bits;
    for (size_t i = 0; i < count; i++) {
        ends[(uint64_t)keys[i] >> bits] = (int64_t)i + 1;
        keys[i] &= (slot_t)((UINT64_C(1) << bits) - 1);
    }
    for (slot_t row = 1; row < rows; row++)
        ends[row] = GREATER(ends[row], ends[row - 1]);
}

/* Moves a finished bucket up against the one before. */
static void close_gap(const struct builder *b, size_t bucket) {
    struct arcs *arcs = b->arcs;
    slot_t first = first_row_of(b, bucket), last = first_row_of(b, bucket + 1);
    int64_t to = arcs->offsets[first], from = b->starts[bucket];
    size_t count = (size_t)arcs->offsets[last];
    if (to != from)
        memmove(arcs->targets + to, arcs->targets + from, count * sizeof *arcs->targets);
    if (to != from && arcs->weights)
        memmove(arcs->weights + to, arcs->weights + from, count * sizeof *arcs->weights);
    for (slot_t row = first; row < last; row++)
        arcs->offsets[row + 1] += to;
}

int64_t arcs_from_edges(struct arcs *arcs, struct edge_list *edges, const struct arc_rules *rules) {
    *arcs = (struct arcs){0};
    struct builder b = {arcs, edges, *rules, bit_width(rules->slots),
                        .shares = (size_t)omp_get_max_threads()};
    b.row_bits = LESSER(MOST_ROW_BITS, 32 - b.target_bits);
    b.buckets =
        rules->owned ? bucket_of(rules->owned - 1, shift_of_row(rules->owned - 1, b.row_bits)) + 1 : 0;
    b.cursors = NEW_ZEROED(int64_t, b.shares * b.buckets);
    b.starts = NEW(int64_t, b.buckets + 1);
    int64_t loops = deal_into_buckets(&b);
    arcs->offsets = NEW_ZEROED(int64_t, (size_t)rules->slots + 1);
#pragma omp parallel
    {
        struct buffer room = {0};
#pragma omp for schedule(dynamic)
        for (size_t bucket = 0; bucket < b.buckets; bucket++)
            finish_bucket(&b, bucket, &room);
        buffer_free(&room);
    }
    for (size_t bucket = 0; bucket < b.buckets; bucket++)
        close_gap(&b, bucket);
    size_t room = (size_t)arcs->offsets[rules->owned] + ARCS_PADDING;
    arcs->targets = memory_resize(arcs->targets, room, sizeof *arcs->targets);
    if (arcs->weights)
        arcs->weights = memory_resize(arcs->weights, room, sizeof *arcs->weights);
    memory_free(b.cursors);
    memory_free(b.starts);
    return rules->drop_loops ? loops : 0;
}
