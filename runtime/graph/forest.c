/* Union-find, in which most edges are never looked at (Sutton, Ben-Nun and Barak, "Optimizing Parallel Graph
 * Connectivity Computation via Subgraph Sampling", 2018): a few arcs show which block will be the largest,
 * and a vertex needs to go on only until it is in that one. */
#include "graph/forest.h"

#include "base/memory.h"

enum {
    SAMPLED_SHARE = 32,
    SAMPLED_ARCS = 3,
    SAMPLES = 64,
    ROWS_PER_TASK = 1 << 12,
    LEAST_SAMPLED_DEGREE = 6
};

/* Most targets are in the row's block already, and their parents show it. */
ALWAYS_INLINE void join_arcs(slot_t *parents, const slot_t *targets, slot_t row, int64_t begin, int64_t end,
                             slot_t below) {
    slot_t root = forest_root(parents, row);
    for (int64_t arc = begin; arc < end && targets[arc] < below; arc++) {
        if (SHARED_LOAD(&parents[targets[arc]]) != root)
            root = forest_join(parents, root, targets[arc]);
    }
}

/* Likely the largest block's root: the one that a majority of a sample has, if any does. */
static slot_t guess_giant(slot_t *parents, slot_t count) {
    slot_t candidate = 0;
    int lead = 0;
    for (int sample = 0; sample < SAMPLES; sample++) {
        slot_t root = forest_root(parents, (slot_t)(hash_mix((uint64_t)sample) % count));
        candidate = lead ? candidate : root;
        lead += root == candidate ? 1 : -1;
    }
    return candidate;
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

/* Among the first rows, which have the greatest degrees if there are hubs. */
static slot_t seed_giant(slot_t *parents, const struct arcs *out, slot_t owned, slot_t limit) {
    slot_t count = owned / SAMPLED_SHARE + 1;
#pragma omp parallel for schedule(static)
    for (slot_t row = 0; row < count; row++)
        join_arcs(parents, out->targets, row, out->offsets[row],
                  LESSER(out->offsets[row] + SAMPLED_ARCS, out->offsets[row + 1]), limit);
    return guess_giant(parents, count);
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

void forest_join_mirrors(struct forest *forest, const struct graph *graph) {
    const struct arcs *out = &graph->out, *in = &graph->in;
#pragma omp parallel for schedule(dynamic, ROWS_PER_TASK)
    for (slot_t row = graph->owned; row < graph->slots; row++) {
        join_arcs(forest->parents, out->targets, row, out->offsets[row], out->offsets[row + 1], row);
        if (graph->directed)
            join_arcs(forest->parents, in->targets, row, in->offsets[row], in->offsets[row + 1], row);
    }
    forest->skipped = false;
}

/* Returns the row's root. It stops once that is the giant's. */
ALWAYS_INLINE slot_t join_until_giant(slot_t *parents, const struct arcs *arcs, slot_t row, slot_t root,
                                      slot_t giant, slot_t below) {
    const slot_t *target = arcs->targets + arcs->offsets[row], *end = arcs->targets + arcs->offsets[row + 1];
    for (; root != giant && target < end && *target < below; target++)
        if (SHARED_LOAD(&parents[*target]) != root)
            root = forest_join(parents, root, *target);
    return root;
}

/* Two trees that have ever had one root stay one, so a root that is out of date costs only time. */
static void join_outside_giant(const struct forest *forest, const struct graph *graph, slot_t limit) {
    const struct arcs out = graph->out, in = graph->in;
    slot_t *parents = forest->parents, giant = forest->giant, owned = graph->owned;
    bool directed = graph->directed;
#pragma omp parallel for schedule(dynamic, ROWS_PER_TASK) firstprivate(giant)
    for (slot_t row = 0; row < owned; row++) {
        slot_t root = forest_root(parents, row);
        if (root == giant)
            continue;
        giant = forest_root(parents, giant);
        root = join_until_giant(parents, &out, row, root, giant, limit);
        if (directed)
            join_until_giant(parents, &in, row, root, giant, limit);
    }
}

void forest_grow(struct forest *forest, const struct graph *graph, bool with_mirrors) {
    const struct arcs *out = &graph->out;
    slot_t owned = graph->owned, limit = with_mirrors ? graph->slots : owned, *parents = NEW(slot_t, limit);
    *forest = (struct forest){.parents = parents};
    hook_first_arcs(parents, out, owned);
    for (slot_t mirror = owned; mirror < limit; mirror++)
        parents[mirror] = mirror;
    if (!owned)
        return;
    if (graph->counts.edges * (graph->directed ? 1 : 2) < graph->counts.vertices * LEAST_SAMPLED_DEGREE) {
        join_every_edge(parents, graph);
        if (with_mirrors)
            forest_join_mirrors(forest, graph);
        forest->giant = guess_giant(parents, owned);
        return;
    }
    forest->giant = seed_giant(parents, out, owned, limit);
    forest->skipped = limit > owned;
    join_outside_giant(forest, graph, limit);
}
