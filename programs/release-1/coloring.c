/* Greedy colouring in a random order (Jones and Plassmann, "A Parallel Graph Coloring Heuristic", 1993): once
 * its earlier neighbours have their colours, a vertex takes the least one that none of them has.
 * Cost: a superstep for each vertex on the longest rising path, and at most one message each way on an edge.
 */
#include <bsprun.h>

enum { TAKEN };
enum { COLORS };

struct state {
    uint64_t taken; /* a bit for each of the first 64 colours; the buffer has those of the others */
    int32_t waiting_for;
    int32_t color;
};

static int64_t seed = 1;

static int32_t count_earlier_neighbors(bsp_vertex *v) {
    bsp_edge_list edges = bsp_edges(v, BSP_OUT);
    int64_t own = bsp_shuffle(seed, bsp_self(v));
    int32_t earlier = 0;
    for (size_t i = 0; i < edges.count; i++)
        earlier += bsp_shuffle(seed, edges.neighbors[i]) < own;
    return earlier;
}

/* The word that holds a colour's bit. */
static uint64_t *word_of(bsp_vertex *v, struct state *state, int32_t color) {
    if (color < 64)
        return &state->taken;
    size_t size, needed = (size_t)color / 64;
    uint64_t *words = bsp_buffer(v, &size);
    if (size < needed * sizeof *words)
        words = bsp_resize_buffer(v, needed * sizeof *words);
    return &words[needed - 1];
}

static void compute(bsp_vertex *v, struct state *state) {
    if (bsp_superstep(v) == 0)
        state->waiting_for = count_earlier_neighbors(v);
    size_t count;
    const int32_t *taken = bsp_inbox(v, TAKEN, int32_t, &count);
    for (size_t i = 0; i < count; i++)
        if (taken[i] <= bsp_degree(v))
            *word_of(v, state, taken[i]) |= UINT64_C(1) << taken[i] % 64;
    state->waiting_for -= (int32_t)count;
    if (state->waiting_for > 0) {
        bsp_halt(v);
        return;
    }
    while (*word_of(v, state, state->color) >> state->color % 64 & 1)
        state->color++;
    bsp_broadcast_int(v, TAKEN, state->color);
    bsp_aggregate_int(v, COLORS, state->color + 1);
    bsp_retire(v);
}

BSP_PROGRAM(struct state, compute) = {
    .about = "A colouring in which no edge joins equal colours",
    .view = BSP_UNDIRECTED | BSP_SIMPLE,
    .params = {{"seed", BSP_INT, &seed, .about = "chooses the order of the vertices"}},
    .channels = {[TAKEN] = {.type = BSP_INT32, .combiner = BSP_UNORDERED}},
    .aggregators = {[COLORS] = {BSP_INT, BSP_MAX, .result = "colors"}},
    .columns = {{"color", BSP_INT32, .offset = offsetof(struct state, color)}},
};
