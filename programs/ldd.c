/* Low-diameter decomposition (Miller, Peng and Xu, "Parallel Graph Decompositions Using Random Shifts",
 * 2013). Each vertex draws a shift from Exp(beta), starts a search at the greatest shift minus its own, and
 * joins the first search to reach it. The whole part of a shift is a superstep. The fractional part is
 * independent of it and only breaks ties, so a random key stands for it, and names the centre too.
 * Cost: O(log n / beta) supersteps, in which those who wait cost nothing, and two messages each way on each
 * edge: one to grow the clusters and, outside the cluster of the greatest hub, one to count the cut. */
#include <bsprun.h>

enum { GROWING, COUNTING_CUT };
enum { KEYS, CLUSTERS_NEARBY };
enum { CLUSTERS, CUT_EDGES, MAX_RADIUS, MAX_DEGREE, HUB_KEY };

/* A search mostly reaches a vertex before it starts, unless its draw is below this. */
#define EARLY 0.0625

struct state {
    bsp_id cluster;
    int64_t depth; /* until it joins a cluster, a superstep that it does not start before */
};

static double beta;
static int64_t seed = 1;

static struct {
    int64_t last_start, late_start; /* those of no shift, and of the draw EARLY */
    bsp_id hub_cluster;
    int64_t hub_start; /* of that cluster; 0 until a vertex of the greatest degree has joined one */
} globals;

static int64_t start_for(double draw) {
    return globals.last_start - (int64_t)(-log(draw) / beta);
}

static int64_t start_of(bsp_id id) {
    return start_for(bsp_random(seed, id, 0));
}

static bool is_with_hub(const struct state *state) {
    return globals.hub_start && state->cluster == globals.hub_cluster;
}

static void join(bsp_vertex *v, struct state *state, int64_t key) {
    state->cluster = bsp_unshuffle(seed, key);
    state->depth = bsp_superstep(v) - (is_with_hub(state) ? globals.hub_start : start_of(state->cluster));
    bsp_aggregate_int(v, CLUSTERS, state->depth == 0);
    bsp_aggregate_int(v, MAX_RADIUS, state->depth);
    if (BSP_RARELY(bsp_degree(v) == bsp_total_int(v, MAX_DEGREE)))
        bsp_aggregate_int(v, HUB_KEY, key);
    bsp_broadcast_int(v, KEYS, key);
    is_with_hub(state) ? bsp_retire(v) : bsp_halt(v);
    bsp_ignore_messages(v);
}

static void grow(bsp_vertex *v, struct state *state) {
    int64_t now = bsp_superstep(v);
    if (now == 0) {
        double draw = bsp_random(seed, bsp_self(v), 0);
        state->depth = BSP_RARELY(draw < EARLY) ? start_for(draw) : globals.late_start;
        bsp_aggregate_int(v, MAX_DEGREE, bsp_degree(v));
    } else if (now == state->depth) {
        state->depth = start_of(bsp_self(v));
    }
    int64_t key = bsp_message_int(v, KEYS);
    if (now == state->depth && bsp_shuffle(seed, bsp_self(v)) < key)
        key = bsp_shuffle(seed, bsp_self(v));
    if (now == state->depth || bsp_received(v, KEYS))
        join(v, state, key);
    else
        bsp_sleep_until(v, state->depth);
}

/* A neighbour that says nothing is in the hub's cluster. */
static void count_cut(bsp_vertex *v, const struct state *state) {
    if (is_with_hub(state)) {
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
    if (bsp_phase(v) == GROWING)
        grow(v, state);
    else
        count_cut(v, state);
}

/* No shift is as great as 37 / beta. The supersteps before the first start are empty, and cost nothing. */
static void start(bsp_master *m) {
    (void)m;
    globals.last_start = 1 + (int64_t)(37 / beta);
    globals.late_start = start_for(EARLY);
}

static void master(bsp_master *m) {
    if (!globals.hub_start && m->totals[HUB_KEY].integer < INT64_MAX) {
        globals.hub_cluster = bsp_unshuffle(seed, m->totals[HUB_KEY].integer);
        globals.hub_start = start_of(globals.hub_cluster);
    }
    if (m->quiet && m->phase == GROWING && m->totals[CLUSTERS].integer > 1)
        bsp_begin_phase(m, COUNTING_CUT);
}

BSP_PROGRAM(struct state, compute) = {
    .about = "Low-diameter decomposition: connected clusters that cut about a beta share of the edges",
    .view = BSP_UNDIRECTED | BSP_SIMPLE,
    .params = {{"beta", BSP_REAL, &beta, "the rate of the shifts: less gives wider clusters",
                .required = true, .min = 1e-15, .max = INFINITY},
               {"seed", BSP_INT, &seed, "chooses the shifts"}},
    .channels = {[KEYS] = {.type = BSP_INT, .combiner = BSP_MIN},
                 [CLUSTERS_NEARBY] = {.type = BSP_VERTEX, .combiner = BSP_UNORDERED}},
    .aggregators = {[CLUSTERS] = {BSP_INT, BSP_SUM, .result = "clusters"},
                    [CUT_EDGES] = {BSP_INT, BSP_SUM, .result = "cut_edges"},
                    [MAX_RADIUS] = {BSP_INT, BSP_MAX, .result = "max_radius"},
                    [MAX_DEGREE] = {BSP_INT, BSP_MAX, .keep = true},
                    [HUB_KEY] = {.type = BSP_INT, .combiner = BSP_MIN}},
    .columns = {{"cluster", BSP_VERTEX, .offset = offsetof(struct state, cluster)},
                {"depth", BSP_INT, .offset = offsetof(struct state, depth)}},
    .globals = &globals,
    .globals_size = sizeof globals,
    .start = start,
    .master = master,
};
