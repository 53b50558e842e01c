/* Union-find, in which most edges are never looked at (Sutton, Ben-Nun and Barak, "Optimizing Parallel Graph
 * Connectivity Computation via Subgraph Sampling", 2018): each vertex's first arcs nearly make the largest
 * block, and only the vertices outside it need to go on. */
#include "graph/blocks.h"

#include "base/cpu.h"
#include "base/memory.h"

enum { FIRST_ARCS = 2, SAMPLES = 64, ROWS_PER_TASK = 1 << 14 };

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

ALWAYS_INLINE void join_arcs(slot_t *parents, const struct arcs *arcs, slot_t row, int64_t skipped,
                             int64_t most) {
    int64_t begin = arcs->offsets[row] + skipped, end = arcs_local_ends(arcs)[row];
    for (int64_t arc = begin; arc < end && arc - begin < most; arc++)
        join(parents, row, arcs->targets[arc]);
}

/* Likely the largest block's root: the one that a majority of a sample has, if any does. */
static slot_t guess_giant(slot_t *parents, slot_t count) {
    slot_t candidate = 0;
    for (int sample = 0, lead = 0; sample < SAMPLES; sample++) {
        slot_t root = root_of(parents, (slot_t)(hash_mix((uint64_t)sample) % count));
        candidate = lead ? candidate : root;
        lead += root == candidate ? 1 : -1;
    }
    return candidate;
}

static void join_all(slot_t *parents, const struct graph *graph) {
    const struct arcs *out = &graph->out;
    slot_t owned = graph->owned;
    /* A first arc to a lesser slot needs no search: nothing is hooked yet. */
#pragma omp parallel for schedule(static)
    for (slot_t row = 0; row < owned; row++) {
        slot_t first = out->firsts             ? out->firsts[row]
                       : arcs_degree(out, row) ? out->targets[out->offsets[row]]
                                               : row;
        parents[row] = LESSER(row, first);
    }
#pragma omp parallel for schedule(dynamic, ROWS_PER_TASK)
    for (slot_t row = 0; row < owned; row++)
        if (graph->counts.greatest_degree < SAMPLES || SHARED_LOAD(&parents[row]) == row)
            join_arcs(parents, out, row, 0, FIRST_ARCS);
    slot_t giant = guess_giant(parents, owned);
#pragma omp parallel for schedule(dynamic, ROWS_PER_TASK)
    for (slot_t row = 0; row < owned; row++) {
        if (root_of(parents, row) == giant)
            continue;
        join_arcs(parents, out, row, 0, INT64_MAX);
        if (graph->directed)
            join_arcs(parents, &graph->in, row, 0, INT64_MAX);
    }
}

static bool stays_local(const struct graph *graph, slot_t row) {
    return !graph->out.splits || (graph->out.splits[row] == graph->out.offsets[row + 1] &&
                                  graph->in.splits[row] == graph->in.offsets[row + 1]);
}

void blocks_find(struct blocks *blocks, const struct graph *graph) {
    slot_t owned = graph->owned, *parents = NEW(slot_t, owned), count = 0;
    *blocks = (struct blocks){parents, NEW(bsp_block, owned)};
    if (!owned)
        return;
    join_all(parents, graph);
    /* A parent comes before its children, so its block is known by then. A run of one block is summed
     * apart. */
    slot_t open = 0;
    bsp_block sum = {INT64_MAX, 0, true};
    for (slot_t row = 0; row < owned; row++) {
        if (parents[row] == row)
            blocks->blocks[count] = (bsp_block){INT64_MAX, 0, true};
        slot_t block = parents[row] = parents[row] == row ? count++ : parents[parents[row]];
        if (block != open) {
            blocks->blocks[open] = sum;
            sum = blocks->blocks[open = block];
        }
        sum.leader = LESSER(sum.leader, graph->ids[row]);
        sum.size++;
        sum.closed &= stays_local(graph, row);
    }
    blocks->blocks[open] = sum;
}

void blocks_free(struct blocks *blocks) {
    memory_free(blocks->block_of);
    memory_free(blocks->blocks);
    *blocks = (struct blocks){0};
}
