/* Greedy colouring in a random order (Jones and Plassmann, "A Parallel Graph Coloring Heuristic", 1993): once
 * its earlier neighbours have their colours, a vertex takes the least one that none of them has. With
 * `largest_first`, the order is by falling degree, and only ties go at random (Welsh and Powell, 1967).
 * Cost: a superstep for each vertex on the longest rising path, and at most one message each way on an edge.
 */
#include <bsprun.h>

enum { LOW_COLORS, HIGH_COLORS, TURNS };
enum { COLORS };

/* What some neighbours have taken of the first 64 colours. */
struct news {
    uint64_t taken, neighbors;
};

struct state {
    uint64_t taken; /* a bit for each of those colours; the buffer has those of the others */
    int32_t waiting_for;
    int32_t color;
};

/* A vertex's place in the order of `largest_first`. */
struct turn {
    int64_t degree, key;
};

static int64_t seed = 1;
static bool largest_first;

static void add_news(void *into, const void *message) {
    ((struct news *)into)->taken |= ((const struct news *)message)->taken;
    ((struct news *)into)->neighbors += ((const struct news *)message)->neighbors;
}

static int32_t count_earlier_neighbors(bsp_vertex *v, int64_t order) {
    int64_t own = bsp_shuffle(order, bsp_self(v));
    int32_t earlier = 0;
    for (int64_t edge = 0, degree = bsp_degree(v); edge < degree; edge++)
        earlier += bsp_shuffle(order, bsp_neighbor(v, edge)) < own;
    return earlier;
}

static int32_t count_larger_neighbors(bsp_vertex *v, struct turn own) {
    size_t count;
    const struct turn *turns = bsp_inbox(v, TURNS, struct turn, &count);
    int32_t larger = 0;
    for (size_t i = 0; i < count; i++)
        larger +=
            (turns[i].degree > own.degree) | ((turns[i].degree == own.degree) & (turns[i].key < own.key));
    return larger;
}

/* The word that holds a high colour's bit. */
static uint64_t *word_of(bsp_vertex *v, int32_t color) {
    size_t size, needed = (size_t)color / 64;
    uint64_t *words = bsp_buffer(v, &size);
    if (size < needed * sizeof *words)
        words = bsp_resize_buffer(v, needed * sizeof *words);
    return &words[needed - 1];
}

static void take_high_colors(bsp_vertex *v, struct state *state) {
    size_t count;
    const int32_t *taken = bsp_inbox(v, HIGH_COLORS, int32_t, &count);
    for (size_t i = 0; i < count; i++)
        if (taken[i] <= bsp_degree(v))
            *word_of(v, taken[i]) |= UINT64_C(1) << taken[i] % 64;
    state->waiting_for -= (int32_t)count;
}

static void choose_color(bsp_vertex *v, struct state *state) {
    if (BSP_RARELY(state->taken == UINT64_MAX)) {
        for (state->color = 64; *word_of(v, state->color) >> state->color % 64 & 1;)
            state->color++;
        bsp_broadcast_int(v, HIGH_COLORS, state->color);
    } else {
        state->color = __builtin_ctzll(~state->taken);
        struct news news = {UINT64_C(1) << state->color, 1};
        bsp_broadcast_struct(v, LOW_COLORS, &news);
    }
    bsp_aggregate_int(v, COLORS, state->color + 1);
    bsp_retire(v);
}

static void compute(bsp_vertex *v, struct state *state) {
    if (BSP_RARELY(largest_first) && bsp_superstep(v) <= 1) {
        struct turn own = {bsp_degree(v), bsp_shuffle(seed, bsp_self(v))};
        if (bsp_superstep(v) == 0) {
            bsp_broadcast_struct(v, TURNS, &own);
            return;
        }
        state->waiting_for = count_larger_neighbors(v, own);
    } else if (bsp_superstep(v) == 0) {
        state->waiting_for = count_earlier_neighbors(v, seed);
    }
    const struct news *news = bsp_message_struct(v, LOW_COLORS, struct news);
    if (news) {
        state->taken |= news->taken;
        state->waiting_for -= (int32_t)news->neighbors;
    }
    if (bsp_received(v, HIGH_COLORS))
        take_high_colors(v, state);
    state->waiting_for > 0 ? bsp_halt(v) : choose_color(v, state);
}

BSP_PROGRAM(struct state, compute) = {
    .about = "A colouring in which no edge joins equal colours",
    .view = BSP_UNDIRECTED | BSP_SIMPLE | BSP_ANY_ORDER,
    .params = {BSP_PARAM(seed, "chooses the order of the vertices"),
               BSP_PARAM(largest_first, "vertices of greater degree choose first, for fewer colours")},
    .channels = {[LOW_COLORS] = {BSP_STRUCT, .size = sizeof(struct news), .combine = add_news},
                 [HIGH_COLORS] = {.type = BSP_INT32, .combiner = BSP_UNORDERED},
                 [TURNS] = {BSP_STRUCT, BSP_UNORDERED, .size = sizeof(struct turn)}},
    .aggregators = {[COLORS] = {BSP_INT, BSP_MAX, .result = "colors"}},
    .columns = {BSP_COLUMN(struct state, color)},
};
