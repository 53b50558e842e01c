/* Closeness and harmonic centrality, by hops to the vertex. Hundreds of searches run at once, each in one bit
 * of a message (Then and others, "The More the Merrier: Efficient Multi-Source Graph Traversal", 2014). With
 * `samples`, the sums over some sources estimate those over all (Eppstein and Wang, "Fast Approximation of
 * Centrality", 2001).
 * Cost: for each 512 sources, a superstep for each level, with at most one message on each edge. */
#include <bsprun.h>

enum { NUMBERING, SEARCHING, SCALING };
enum { SEARCHES };
enum { SOURCES };
enum { WORDS = 8, BATCH = 64 * WORDS };

struct sources {
    uint64_t bits[WORDS];
};

struct state {
    double closeness, harmonic;
    int64_t reached, distances; /* of the other sources that reach it */
    int64_t place;              /* the sources are the first in this order */
    int64_t batch;              /* whose sources `seen` holds */
    struct sources seen;
};

static int64_t samples, seed = 1;
static bool has_samples;

/* A source defers with its batch as the priority, so a batch costs only what it reaches. */
static struct {
    int64_t sources;
    int64_t batch, began; /* and its first superstep */
} globals;

static void unite(void *into, const void *message) {
    for (int i = 0; i < WORDS; i++)
        ((struct sources *)into)->bits[i] |= ((const struct sources *)message)->bits[i];
}

static void search(bsp_vertex *v, struct state *state) {
    int64_t depth = bsp_superstep(v) - globals.began, own_batch = state->place / BATCH, count = 0;
    bool is_source = state->place < globals.sources;
    if (is_source && own_batch > globals.batch)
        bsp_defer(v, own_batch);
    else
        bsp_halt(v);
    if (state->batch != globals.batch)
        state->seen = (struct sources){{0}};
    state->batch = globals.batch;
    const struct sources *heard = bsp_message_struct(v, SEARCHES, struct sources);
    struct sources fresh = {{0}};
    if (heard)
        fresh = *heard;
    else if (is_source && own_batch == globals.batch)
        fresh.bits[state->place % BATCH / 64] = UINT64_C(1) << state->place % 64;
    for (int i = 0; i < WORDS; i++) {
        fresh.bits[i] &= ~state->seen.bits[i];
        state->seen.bits[i] |= fresh.bits[i];
        count += __builtin_popcountll(fresh.bits[i]);
    }
    if (count > 0)
        bsp_broadcast_struct(v, SEARCHES, &fresh);
    if (count > 0 && depth > 0) {
        state->reached += count;
        state->distances += count * depth;
        state->harmonic += (double)count / (double)depth;
    }
}

static void scale(bsp_vertex *v, struct state *state) {
    double reached = (double)state->reached,
           others = (double)(globals.sources - (state->place < globals.sources));
    if (reached > 0) {
        state->closeness = reached / (double)state->distances * (reached / others);
        state->harmonic *= (double)(bsp_graph_of(v)->vertices - 1) / others;
    }
    bsp_retire(v);
}

/* Vertices with like ids are often close, and then their searches share more. */
static void compute(bsp_vertex *v, struct state *state) {
    if (bsp_phase(v) == NUMBERING)
        state->place = globals.sources < bsp_graph_of(v)->vertices ? bsp_shuffle(seed, bsp_self(v)) : 0;
    else
        bsp_phase(v) == SEARCHING ? search(v, state) : scale(v, state);
}

static void start(bsp_master *m) {
    m->totals[SOURCES].integer = globals.sources =
        has_samples && samples < m->graph->vertices ? samples : m->graph->vertices;
    globals.began = 1;
}

static void master(bsp_master *m) {
    if (m->phase == NUMBERING) {
        bsp_enumerate(m, offsetof(struct state, place));
        bsp_begin_phase(m, SEARCHING);
    } else if (m->phase == SEARCHING && m->quiet) {
        bsp_begin_phase(m, SCALING);
    } else if (m->idle) {
        globals.batch = m->next_priority;
        globals.began = m->superstep + 1;
    }
}

BSP_PROGRAM(struct state, compute) = {
    .about = "Closeness and harmonic centrality",
    .params = {BSP_PARAM(samples, "estimate both from this many random sources", .given = &has_samples,
                         .min = 1, .max = INFINITY),
               BSP_PARAM(seed, "chooses those sources")},
    .channels = {[SEARCHES] = {BSP_STRUCT, .size = sizeof(struct sources), .combine = unite}},
    .aggregators = {[SOURCES] = {BSP_INT, BSP_SUM, .result = "sources"}},
    .columns = {BSP_COLUMN(struct state, closeness), BSP_COLUMN(struct state, harmonic)},
    BSP_GLOBALS(globals),
    .start = start,
    .master = master,
    .pure_master = true,
};
