/* Sorts edges into rows in two steps, each of which stays in the cache: first into buckets of neighbouring
 * rows, and then within each bucket. Meanwhile a target's spare high bits say which of its bucket's rows it
 * belongs to.
 *
 * A large graph's edges are dealt in several waves, each into buckets of its own. A wave's edges are freed
 * before the next begins, and its buckets as they are sorted, so the graph is never in memory twice. */
#include "graph/arcs.h"

#include "base/cpu.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "base/sort.h"

#include <omp.h>

/* Early rows are the long ones, so a bucket's rows double in number with each 64 buckets. */
enum { DOUBLING_BITS = 6, MOST_ROW_BITS = 11, HAND = 128, GROUP = 8 };

enum { MOST_WAVES = 8, LEAST_CHUNKS_IN_A_WAVE = 4, ARCS_IN_A_SLAB = 1 << 21 };

struct wave {
    slot_t *keys;
    double *weights;
    int64_t *starts; /* for each bucket, and one more */
};

enum arc_ends { ARCS_FORWARD = 1, ARCS_BACKWARD = 2 };

struct builder {
    struct arcs *arcs;
    unsigned ends; /* which arcs an edge gives */
    struct arc_rules rules;
    int target_bits, row_bits;
    size_t buckets, shares;
    int64_t *cursors; /* for each share of a wave's edges, for each bucket */
    struct wave waves[MOST_WAVES];
    size_t wave_count;
    int64_t *starts; /* for each bucket: where it is sorted */
};

/* A float's exponent gives the bits of a number, in a way that can be vectorised. */
ALWAYS_INLINE uint32_t shift_of_row(slot_t row, uint32_t row_bits) {
    enum { FRACTION_BITS = 23, BIAS = 127 };
    union {
        float real;
        uint32_t bits;
    } number = {(float)(int32_t)(row >> DOUBLING_BITS | 1)};
    return LESSER(row_bits, (number.bits >> FRACTION_BITS) - BIAS);
}

ALWAYS_INLINE uint32_t bucket_of(slot_t row, uint32_t shift) {
    return (shift << DOUBLING_BITS) + (row >> shift);
}

static slot_t first_row_of(const struct builder *b, size_t bucket) {
    size_t shift = LESSER((size_t)b->row_bits, GREATER(bucket >> DOUBLING_BITS, 1) - 1);
    return (slot_t)LESSER((bucket - (shift << DOUBLING_BITS)) << shift, b->rules.owned);
}

/* The arcs that some edges give. */
struct hand {
    uint32_t buckets[2 * HAND + GROUP], keys[2 * HAND + GROUP];
};

/* Writes the bucket and the key of each end's arc, the spare bucket where it has none. Returns the loops. */
ALWAYS_INLINE uint32_t fill_hand(const struct builder *b, const uint32_t *restrict ends, size_t count,
                                 struct hand *restrict hand) {
    const uint32_t owned = b->rules.owned, spare = (uint32_t)b->buckets, row_bits = (uint32_t)b->row_bits,
                   target_bits = (uint32_t)b->target_bits;
    const uint32_t forward = b->ends & ARCS_FORWARD, backward = (b->ends & ARCS_BACKWARD) != 0,
                   keeps_loops = !b->rules.drop_loops;
    uint32_t loops = 0;
    for (size_t edge = 0; edge < count; edge++) {
        uint32_t loop = ends[2 * edge] == ends[2 * edge + 1],
                 wanted[] = {loop ? keeps_loops : forward, backward & !loop};
        loops += loop;
        for (size_t side = 0; side < 2; side++) {
            uint32_t row = ends[2 * edge + side], shift = shift_of_row(row, row_bits);
            hand->buckets[2 * edge + side] = (wanted[side] & (row < owned)) ? bucket_of(row, shift) : spare;
            hand->keys[2 * edge + side] =
                (row - (row >> shift << shift)) << target_bits | ends[2 * edge + 1 - side];
        }
    }
    for (size_t i = 2 * count; i % GROUP; i++)
        hand->buckets[i] = spare;
    return loops;
}

/* Gives each end the next place in its bucket. */
ALWAYS_INLINE void place_hand(const struct hand *hand, size_t ends, int64_t *cursors, int64_t *places) {
    for (size_t i = 0; i < ends; i += GROUP) {
        uint32_t buckets[GROUP];
        for (size_t k = 0; k < GROUP; k++)
            buckets[k] = hand->buckets[i + k];
        LOADS_FIRST();
        for (size_t k = 0; k < GROUP; k++)
            places[i + k] = cursors[buckets[k]]++;
    }
}

/* What is no arc is written to this share's own part of the room past the end. */
ALWAYS_INLINE void deal_hand(const struct builder *b, const struct hand *hand, size_t ends,
                             const double *given, int64_t *cursors, int64_t nowhere) {
    slot_t *targets = b->waves[b->wave_count].keys;
    double *weights = b->waves[b->wave_count].weights;
    int64_t places[2 * HAND + GROUP];
    cursors[b->buckets] = nowhere;
    place_hand(hand, ends, cursors, places);
    for (size_t i = 0; i < ends; i++)
        __builtin_prefetch(&targets[places[i]], 1);
    for (size_t i = 0; i < ends; i++)
        targets[places[i]] = hand->keys[i];
    for (size_t i = 0; weights && i < ends; i++)
        weights[places[i]] = given ? given[i / 2] : 1;
}

/* Counts a share's arcs, or writes them. Returns its loops. */
FOR_EACH_CPU static int64_t deal_share(const struct builder *b, struct edge_list edges, size_t share,
                                       bool writing) {
    int64_t *cursors = b->cursors + share * (b->buckets + GROUP), loops = 0;
    int64_t nowhere = writing ? b->waves[b->wave_count].starts[b->buckets] + (int64_t)share * 2 * HAND : 0;
    struct hand hand;
    int64_t unused[2 * HAND + GROUP];
    for (size_t c = share; c < edges.chunk_count; c += b->shares) {
        const struct edge_chunk *chunk = &edges.chunks[c];
        for (size_t first = 0; first < chunk->count; first += HAND) {
            size_t count = LESSER(HAND, chunk->count - first);
            loops += fill_hand(b, chunk->narrow + 2 * first, count, &hand);
            if (writing)
                deal_hand(b, &hand, 2 * count, chunk->weights ? chunk->weights + first : NULL, cursors,
                          nowhere);
            else
                place_hand(&hand, 2 * count, cursors, unused);
        }
    }
    return loops;
}

/* Returns its loops. */
static int64_t deal_wave(struct builder *b, struct edge_list edges) {
    struct wave *wave = &b->waves[b->wave_count];
    int64_t loops = 0, total = 0;
    memset(b->cursors, 0, b->shares * (b->buckets + GROUP) * sizeof *b->cursors);
#pragma omp parallel for schedule(static, 1) reduction(+ : loops)
    for (size_t share = 0; share < b->shares; share++)
        loops += deal_share(b, edges, share, false);
    wave->starts = NEW(int64_t, b->buckets + 1);
    for (size_t bucket = 0; bucket < b->buckets; bucket++) {
        wave->starts[bucket] = total;
        for (size_t share = 0; share < b->shares; share++) {
            int64_t *cursor = &b->cursors[share * (b->buckets + GROUP) + bucket], count = *cursor;
            *cursor = total;
            total += count;
        }
    }
    wave->starts[b->buckets] = total;
    size_t room = (size_t)total + b->shares * 2 * HAND;
    wave->keys = NEW(slot_t, room);
    wave->weights = b->rules.weighted ? NEW(double, room) : NULL;
#pragma omp parallel for schedule(static, 1)
    for (size_t share = 0; share < b->shares; share++)
        deal_share(b, edges, share, true);
    b->wave_count++;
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
        slot_t key = keys[i];
        if (key != last) {
            if (weights)
                weights[kept] = weights[i];
            keys[kept++] = last = key;
        } else if (weights && repeats == REPEATS_SUM) {
            weights[kept - 1] += weights[i];
        }
    }
    return kept;
}

static void gather_bucket(const struct builder *b, size_t bucket) {
    int64_t at = b->starts[bucket];
    for (const struct wave *wave = b->waves; wave < b->waves + b->wave_count; wave++) {
        int64_t first = wave->starts[bucket], count = wave->starts[bucket + 1] - first;
        memcpy(b->arcs->targets + at, wave->keys + first, (size_t)count * sizeof *wave->keys);
        if (wave->weights)
            memcpy(b->arcs->weights + at, wave->weights + first, (size_t)count * sizeof *wave->weights);
        at += count;
    }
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
    size_t end = 0;
    for (slot_t row = 0; row < rows; row++) {
        while (end < count && keys[end] >> bits == row)
            end++;
        ends[row] = (int64_t)end;
    }
    for (size_t i = 0; i < count; i++)
        keys[i] &= (1U << bits) - 1;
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

/* Sorts some buckets from `first` on into their place, and returns the next. A single wave is there already.
 */
static size_t finish_slab(struct builder *b, size_t first, struct buffer *rooms) {
    bool gathers = b->wave_count > 1;
    int64_t start = b->starts[first] = b->arcs->offsets[first_row_of(b, first)];
    size_t last = first;
    for (; last < b->buckets && (!gathers || b->starts[last] - start < ARCS_IN_A_SLAB * (int64_t)b->shares);
         last++) {
        b->starts[last + 1] = b->starts[last];
        for (const struct wave *wave = b->waves; wave < b->waves + b->wave_count; wave++)
            b->starts[last + 1] += wave->starts[last + 1] - wave->starts[last];
    }
#pragma omp parallel for schedule(dynamic)
    for (size_t bucket = first; bucket < last; bucket++) {
        struct buffer room = rooms[omp_get_thread_num()];
        if (gathers)
            gather_bucket(b, bucket);
        finish_bucket(b, bucket, &room);
        rooms[omp_get_thread_num()] = room;
    }
    for (size_t bucket = first; bucket < last; bucket++)
        close_gap(b, bucket);
    for (const struct wave *wave = b->waves; gathers && wave < b->waves + b->wave_count; wave++) {
        memory_drop_front(wave->keys, (size_t)wave->starts[last] * sizeof *wave->keys);
        memory_drop_front(wave->weights, (size_t)wave->starts[last] * sizeof *wave->weights);
    }
    return last;
}

static struct builder builder_for(struct arcs *arcs, unsigned ends, const struct arc_rules *rules) {
    struct builder b = {arcs, ends, *rules, bit_width(rules->slots), .shares = (size_t)omp_get_max_threads()};
    b.row_bits = LESSER(MOST_ROW_BITS, 32 - b.target_bits);
    b.buckets = rules->owned
                    ? bucket_of(rules->owned - 1, shift_of_row(rules->owned - 1, (uint32_t)b.row_bits)) + 1
                    : 0;
    b.cursors = NEW(int64_t, b.shares * (b.buckets + GROUP));
    b.starts = NEW(int64_t, b.buckets + 1);
    return b;
}

static void finish_rows(struct builder *b) {
    struct arcs *arcs = b->arcs;
    size_t room = ARCS_PADDING;
    for (const struct wave *wave = b->waves; wave < b->waves + b->wave_count; wave++)
        room += (size_t)wave->starts[b->buckets];
    *arcs = (struct arcs){.offsets = NEW(int64_t, (size_t)b->rules.slots + 1)};
    arcs->offsets[0] = 0;
    if (b->wave_count == 1) {
        SWAP(arcs->targets, b->waves->keys);
        SWAP(arcs->weights, b->waves->weights);
    } else {
        arcs->targets = NEW(slot_t, room);
        arcs->weights = b->rules.weighted ? NEW(double, room) : NULL;
    }
    struct buffer *rooms = NEW_ZEROED(struct buffer, b->shares);
    for (size_t bucket = 0; bucket < b->buckets;)
        bucket = finish_slab(b, bucket, rooms);
    buffers_free(rooms, b->shares);
    room = (size_t)arcs->offsets[b->rules.owned] + ARCS_PADDING;
    arcs->targets = memory_resize(arcs->targets, room, sizeof *arcs->targets);
    if (arcs->weights)
        arcs->weights = memory_resize(arcs->weights, room, sizeof *arcs->weights);
    for (const struct wave *wave = b->waves; wave < b->waves + b->wave_count; wave++) {
        memory_free(wave->keys);
        memory_free(wave->weights);
        memory_free(wave->starts);
    }
    memory_free(b->cursors);
    memory_free(b->starts);
}

int64_t arcs_from_edges(struct arcs *out, struct arcs *in, struct edge_list *edges,
                        const struct arc_rules *rules) {
    struct builder forward = builder_for(out, in ? ARCS_FORWARD : ARCS_FORWARD | ARCS_BACKWARD, rules),
                   backward = in ? builder_for(in, ARCS_BACKWARD, rules) : (struct builder){0};
    size_t shares = forward.shares, full_chunks = (size_t)edge_list_count(edges) / EDGE_CHUNK_CAPACITY;
    size_t waves = GREATER(LESSER(full_chunks / GREATER(shares, LEAST_CHUNKS_IN_A_WAVE), MOST_WAVES), 1);
    size_t each = (edges->chunk_count / (waves * shares) + 1) * shares, first = 0;
    int64_t loops = 0;
    do {
        struct edge_list wave = {0};
        if (first < edges->chunk_count)
            wave = (struct edge_list){edges->chunks + first, LESSER(each, edges->chunk_count - first)};
        loops += deal_wave(&forward, wave);
        if (in)
            deal_wave(&backward, wave);
        for (size_t c = 0; c < wave.chunk_count; c++)
            edge_chunk_free(&edges->chunks[first++]);
    } while (first < edges->chunk_count);
    edge_list_free(edges);
    finish_rows(&forward);
    if (in)
        finish_rows(&backward);
    return rules->drop_loops ? loops : 0;
}
