/* Union-find, in which most edges are never looked at (Sutton, Ben-Nun and Barak, "Optimizing Parallel Graph
 * Connectivity Computation via Subgraph Sampling", 2018): each vertex's first arcs nearly make the largest
 * block, and only the vertices outside it need to go on. */
#include "graph/blocks.h"

#include "base/cpu.h"
#include "base/memory.h"

enum {
    SAMPLING_ROUNDS = 2,
    SAMPLES = 64,
    ROWS_PER_TASK = 1 << 12,
    ROWS_FETCHED_AHEAD = 16,
    LEAST_SAMPLED_DEGREE = 6
};

ALWAYS_INLINE slot_t root_of(slot_t *parents, slot_t slot) {
    for (slot_t parent = SHARED_LOAD(&parents[slot]);;) {
        slot_t above = SHARED_LOAD(&parents[parent]);
        if (above == parent)
            return parent;
        SHARED_STORE(&parents[slot], above);
        slot = above;
        parent = SHARED_LOAD(&parents[slot]);
    }
}

/* The greater root hooks to the lesser, so no cycle can form. */
ALWAYS_INLINE void join(slot_t *parents, slot_t one, slot_t other) {
    for (;;) {
        one = root_of(parents, one);
        other = root_of(parents, other);
        slot_t high = GREATER(one, other), expected = high;
        if (one == other || __atomic_compare_exchange_n(&parents[high], &expected, LESSER(one, other), false,
                                                        __ATOMIC_RELAXED, __ATOMIC_RELAXED))
            return;
    }
}

/* Most targets are in the row's block already, and their parents show it. */
ALWAYS_INLINE void join_arcs(slot_t *parents, const slot_t *targets, slot_t row, int64_t begin, int64_t end,
                             slot_t below) {
    slot_t root = root_of(parents, row);
    for (int64_t arc = begin; arc < end && targets[arc] < below; arc++) {
        if (SHARED_LOAD(&parents[targets[arc]]) != root) {
            join(parents, root, targets[arc]);
            root = root_of(parents, root);
        }
    }
}

struct giant {
    slot_t root;
    bool has_most;
};

/* Likely the largest block's root: the one that a majority of a sample has, if any does. */
static struct giant guess_giant(slot_t *parents, slot_t count) {
    slot_t candidate = 0;
    int lead = 0;
    for (int sample = 0; sample < SAMPLES; sample++) {
        slot_t root = root_of(parents, (slot_t)(hash_mix((uint64_t)sample) % count));
        candidate = lead ? candidate : root;
        lead += root == candidate ? 1 : -1;
    }
    return (struct giant){candidate, lead > SAMPLES * 3 / 4};
}

/* A first arc to a lesser slot needs no search: nothing is hooked yet. */
static void hook_first_arcs(slot_t *parents, const struct arcs *out, slot_t owned) {
#pragma omp parallel for schedule(static)
    for (slot_t row = 0; row < owned; row++) {
        slot_t first = out->firsts             ? out->firsts[row]
                       : arcs_degree(out, row) ? out->targets[out->offsets[row]]
                                               : row;
        parents[row] = LESSER(row, first);
    }
}

/* In the first round the roots take another arc, and in the second every row does. */
static void join_sample(slot_t *parents, const struct arcs *out, slot_t owned, int round) {
    const int64_t *ends = arcs_local_ends(out);
#pragma omp parallel for schedule(dynamic, ROWS_PER_TASK)
    for (slot_t row = 0; row < owned; row++) {
        if (round)
            __builtin_prefetch(&out->targets[out->offsets[LESSER(row + ROWS_FETCHED_AHEAD, owned)] + 1]);
        if (round || SHARED_LOAD(&parents[row]) == row)
            join_arcs(parents, out->targets, row, out->offsets[row] + round,
                      LESSER(out->offsets[row] + 2, ends[row]), owned);
    }
}

/* Where rows are short there is little to skip, and each edge is joined from one end. */
static void join_every_edge(slot_t *parents, const struct graph *graph) {
    const struct arcs out = graph->out;
    slot_t owned = graph->owned;
    bool directed = graph->directed;
#pragma omp parallel for schedule(static)
    for (slot_t row = 0; row < owned; row++) {
        int64_t begin = out.offsets[row] + !directed, end = out.offsets[row + 1];
        if (begin < end && (directed || out.targets[begin] < row))
            join_arcs(parents, out.targets, row, begin, end, directed ? owned : row);
    }
}

static void join_all(slot_t *parents, const struct graph *graph) {
    const struct arcs *out = &graph->out, *in = &graph->in;
    slot_t owned = graph->owned;
    hook_first_arcs(parents, out, owned);
    if (out->offsets[owned] < (int64_t)owned * LEAST_SAMPLED_DEGREE) {
        join_every_edge(parents, graph);
        return;
    }
    struct giant giant = {0};
    for (int round = 0; round < SAMPLING_ROUNDS && !giant.has_most; round++) {
        join_sample(parents, out, owned, round);
        giant = guess_giant(parents, owned);
    }
#pragma omp parallel for schedule(dynamic, ROWS_PER_TASK)
    for (slot_t row = 0; row < owned; row++) {
        if (root_of(parents, row) == root_of(parents, giant.root))
            continue;
        join_arcs(parents, out->targets, row, out->offsets[row], out->offsets[row + 1], owned);
        if (graph->directed)
            join_arcs(parents, in->targets, row, in->offsets[row], in->offsets[row + 1], owned);
    }
}

static bool stays_local(const struct graph *graph, slot_t row) {
    return !graph->out.splits || (graph->out.splits[row] == graph->out.offsets[row + 1] &&
                                  graph->in.splits[row] == graph->in.offsets[row + 1]);
}

/* Block 0 is the giant, which all threads sum up. The other vertices are left with their roots, and counted.
 */
static slot_t sum_giant(struct blocks *blocks, slot_t *parents, const struct graph *graph) {
    slot_t giant = guess_giant(parents, graph->owned).root, size = 0, *block_of = blocks->block_of;
    int64_t leader = INT64_MAX;
    bool closed = true;
#pragma omp parallel for schedule(static) reduction(min : leader) reduction(+ : size) reduction(& : closed)
    for (slot_t row = 0; row < graph->owned; row++) {
        slot_t root = root_of(parents, row);
        block_of[row] = root == giant ? 0 : root + 1;
        if (root == giant) {
            leader = LESSER(leader, graph->ids[row]);
            size++;
            closed &= stays_local(graph, row);
        }
    }
    BUFFER_PUSH(&blocks->all, bsp_block, (bsp_block){leader, size, closed});
    return graph->owned - size;
}

void blocks_find(struct blocks *blocks, const struct graph *graph) {
    slot_t *parents = NEW(slot_t, graph->owned), *block_of = NEW(slot_t, graph->owned), left = 0;
    *blocks = (struct blocks){.block_of = block_of};
    buffer_reserve(&blocks->all, 0);
    if (graph->owned) {
        join_all(parents, graph);
        left = sum_giant(blocks, parents, graph);
    }
    memory_free(parents);
    /* A root comes before the rest of its block. */
    for (slot_t row = 0; left; row++) {
        if (!block_of[row])
            continue;
        left--;
        bool is_root = block_of[row] == row + 1;
        block_of[row] = is_root ? (slot_t)BUFFER_COUNT(&blocks->all, bsp_block) : block_of[block_of[row] - 1];
        if (is_root)
            BUFFER_PUSH(&blocks->all, bsp_block, (bsp_block){INT64_MAX, 0, true});
        bsp_block *block = &BUFFER_ITEMS(&blocks->all, bsp_block)[block_of[row]];
        block->leader = LESSER(block->leader, graph->ids[row]);
        block->size++;
        block->closed &= stays_local(graph, row);
    }
}

void blocks_free(struct blocks *blocks) {
    memory_free(blocks->block_of);
    buffer_free(&blocks->all);
    *blocks = (struct blocks){0};
}
