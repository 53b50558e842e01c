/* Low-diameter decomposition (Miller, Peng and Xu, "Parallel Graph Decompositions Using Random Shifts",
 * 2013). Each vertex draws a shift from Exp(beta), starts a search at the greatest shift minus its own, and
 * joins the first search to reach it. The whole part of a shift is a superstep. The fractional part is
 * independent of it and only breaks ties, so a random key stands for it, and names the centre too.
 * Cost: O(log n / beta) supersteps, in which those who wait cost nothing, and two messages each way on each
 * edge: one to grow the clusters and, outside the largest, one to count the cut. */
#include <bsprun.h>

enum { STARTING_EARLY, STARTING_LATE, COUNTING_CUT };
enum { KEYS, CLUSTERS_NEARBY };
enum { CLUSTERS, CUT_EDGES, MAX_RADIUS, JOINED, NEW_KEY, VOLUMES };

/* A search mostly reaches a vertex before it starts, unless its draw is below this. */
#define EARLY 0.0625

/* The master keeps track of the first clusters to spread, which are mostly the largest. */
enum { MOST_TRACKED = 6 };

struct state {
    union {
        int64_t start; /* its superstep, once that matters */
        bsp_id cluster;
    };
    int64_t depth; /* one more until the cut is counted, so 0 before it joins a cluster */
};

static double beta;
static int64_t seed = 1;

static struct {
    int64_t last_start, late_start; /* those of no shift, and of the draw EARLY */
    int64_t tracked, keys[MOST_TRACKED], starts[MOST_TRACKED];
    bsp_id largest;
} globals;

static int64_t start_for(double draw) {
    return globals.last_start - (int64_t)(-log(draw) / beta);
}

static int64_t start_of(bsp_id id) {
    return start_for(bsp_random(seed, id, 0));
}

static void join(bsp_vertex *v, struct state *state, int64_t key) {
    int place = 0;
    for (int i = 1; i < globals.tracked; i++)
        place = globals.keys[i] == key ? i : place;
    state->cluster = bsp_unshuffle(seed, key);
    if (globals.tracked && globals.keys[place] == key) {
        state->depth = bsp_superstep(v) - globals.starts[place];
        bsp_aggregate_int(v, VOLUMES + place, bsp_degree(v));
    } else {
        state->depth = bsp_superstep(v) - start_of(state->cluster);
        bsp_aggregate_int(v, CLUSTERS, state->depth == 0);
        bsp_aggregate_int(v, NEW_KEY, state->depth ? key : INT64_MAX);
    }
    bsp_aggregate_int(v, MAX_RADIUS, state->depth++);
    bsp_aggregate_int(v, JOINED, 1);
    bsp_broadcast_int(v, KEYS, key);
}

static void draw_early_start(bsp_vertex *v, struct state *state) {
    double draw = bsp_random(seed, bsp_self(v), 0);
    if (BSP_RARELY(draw < EARLY) && (state->start = start_for(draw)) < globals.late_start)
        bsp_sleep_until(v, state->start);
}

static void grow(bsp_vertex *v, struct state *state) {
    if (bsp_phase_step(v) == 0)
        state->start = start_of(bsp_self(v));
    bool starts = bsp_superstep(v) == state->start;
    int64_t key = bsp_message_int(v, KEYS);
    if (BSP_RARELY(starts) && bsp_shuffle(seed, bsp_self(v)) < key)
        key = bsp_shuffle(seed, bsp_self(v));
    if (starts || bsp_received(v, KEYS))
        join(v, state, key);
    else
        bsp_sleep_until(v, state->start);
}

/* A neighbour that says nothing is in the largest cluster. */
static void count_cut(bsp_vertex *v, struct state *state) {
    state->depth -= bsp_phase_step(v) == 0;
    if (state->cluster == globals.largest) {
        bsp_retire(v);
    } else if (bsp_phase_step(v) == 0) {
        bsp_broadcast_int(v, CLUSTERS_NEARBY, state->cluster);
    } else {
        size_t count;
        const bsp_id *nearby = bsp_inbox(v, CLUSTERS_NEARBY, bsp_id, &count);
        int64_t cut = bsp_degree(v);
        for (size_t i = 0; i < count; i++)
            cut -= nearby[i] >= state->cluster;
        bsp_aggregate_int(v, CUT_EDGES, cut);
        bsp_retire(v);
    }
}

static void compute(bsp_vertex *v, struct state *state) {
    if (bsp_phase(v) == COUNTING_CUT) {
        count_cut(v, state);
        return;
    }
    bsp_halt(v);
    if (bsp_superstep(v) == 0) {
        draw_early_start(v, state);
        return;
    }
    if (bsp_phase_step(v) > 0 || !state->depth)
        grow(v, state);
    if (state->depth)
        bsp_ignore_messages(v);
}

/* No shift is as great as 37 / beta. The supersteps before the first start are empty, and cost nothing. */
static void start(bsp_master *m) {
    (void)m;
    globals.last_start = 1 + (int64_t)(37 / beta);
    globals.late_start = start_for(EARLY);
}

static void begin_counting(bsp_master *m) {
    int largest = 0;
    for (int place = 1; place < MOST_TRACKED; place++)
        largest = m->totals[VOLUMES + place].integer > m->totals[VOLUMES + largest].integer ? place : largest;
    globals.largest = bsp_unshuffle(seed, globals.keys[largest]);
    bsp_begin_phase(m, COUNTING_CUT);
}

static void master(bsp_master *m) {
    int64_t key = m->totals[NEW_KEY].integer;
    if (globals.tracked < MOST_TRACKED && key < INT64_MAX) {
        globals.keys[globals.tracked] = key;
        globals.starts[globals.tracked++] = start_of(bsp_unshuffle(seed, key));
    }
    if (m->phase == COUNTING_CUT)
        return;
    if (m->totals[JOINED].integer == m->graph->vertices)
        begin_counting(m);
    else if (m->phase == STARTING_EARLY && (m->quiet || m->superstep + 1 == globals.late_start))
        bsp_begin_phase(m, STARTING_LATE);
}

BSP_PROGRAM(struct state, compute) = {
    .about = "Low-diameter decomposition: connected clusters that cut about a beta share of the edges",
    .view = BSP_UNDIRECTED | BSP_SIMPLE,
    .params = {BSP_PARAM(beta, "the rate of the shifts: less gives wider clusters", .required = true,
                         .min = 1e-15, .max = INFINITY),
               BSP_PARAM(seed, "chooses the shifts")},
    .channels = {[KEYS] = {.type = BSP_INT, .combiner = BSP_MIN},
                 [CLUSTERS_NEARBY] = {.type = BSP_VERTEX, .combiner = BSP_UNORDERED}},
    .aggregators = {[CLUSTERS] = {BSP_INT, BSP_SUM, .result = "clusters"},
                    [CUT_EDGES] = {BSP_INT, BSP_SUM, .result = "cut_edges"},
                    [MAX_RADIUS] = {BSP_INT, BSP_MAX, .result = "max_radius"},
                    [JOINED] = {BSP_INT, BSP_SUM, .keep = true},
                    [NEW_KEY] = {.type = BSP_INT, .combiner = BSP_MIN},
                    [VOLUMES... VOLUMES + MOST_TRACKED - 1] = {BSP_INT, BSP_SUM, .keep = true}},
    .columns = {BSP_VERTEX_COLUMN(struct state, cluster), BSP_COLUMN(struct state, depth)},
    BSP_GLOBALS(globals),
    .start = start,
    .master = master,
    .pure_master = true,
};
