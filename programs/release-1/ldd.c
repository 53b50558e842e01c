/* Low-diameter decomposition (Miller, Peng and Xu, "Parallel Graph Decompositions Using Random Shifts",
 * 2013). Each vertex draws a shift from Exp(beta), starts a search at the greatest shift minus its own, and
 * joins the first search to reach it. The whole part of a shift is a superstep. The fractional part is
 * independent of it and only breaks ties, so a random key stands for it, and names the centre too.
 * Cost: O(log n / beta) supersteps, in which those who wait cost nothing, and two messages each way on each
 * edge: one to grow the clusters and one to count the cut. */
#include <bsprun.h>

enum { GROWING, COUNTING_CUT };
enum { KEYS, CLUSTERS_NEARBY };
enum { CLUSTERS, CUT_EDGES, MAX_RADIUS };

struct state {
    bsp_id cluster;
    int64_t depth; /* until it joins a cluster, the superstep of its own start */
};

static double beta;
static int64_t seed = 1;

/* No shift is as great as 37 / beta. The supersteps before the first start are empty, and cost nothing. */
static int64_t start_of(bsp_id id) {
    return 1 + (int64_t)(37 / beta) - (int64_t)(-log(bsp_random(seed, id, 0)) / beta);
}

static void grow(bsp_vertex *v, struct state *state) {
    int64_t now = bsp_superstep(v), start = state->depth;
    if (now == 0) {
        state->depth = start_of(bsp_self(v));
        bsp_sleep_until(v, state->depth);
        return;
    }
    int64_t key = bsp_message_int(v, KEYS);
    if (now == start && bsp_shuffle(seed, bsp_self(v)) < key)
        key = bsp_shuffle(seed, bsp_self(v));
    state->cluster = bsp_unshuffle(seed, key);
    state->depth = now - start_of(state->cluster);
    bsp_aggregate_int(v, CLUSTERS, state->depth == 0);
    bsp_aggregate_int(v, MAX_RADIUS, state->depth);
    bsp_broadcast_int(v, KEYS, key);
    bsp_halt(v);
    bsp_ignore_messages(v);
}

static void count_cut(bsp_vertex *v, const struct state *state) {
    bsp_halt(v);
    if (bsp_phase_step(v) == 0) {
        bsp_broadcast_int(v, CLUSTERS_NEARBY, state->cluster);
        return;
    }
    size_t count;
    const bsp_id *nearby = bsp_inbox(v, CLUSTERS_NEARBY, bsp_id, &count);
    int64_t cut = 0;
    for (size_t i = 0; i < count; i++)
        cut += nearby[i] < state->cluster;
    bsp_aggregate_int(v, CUT_EDGES, cut);
}

static void compute(bsp_vertex *v, struct state *state) {
    if (bsp_phase(v) == GROWING)
        grow(v, state);
    else
        count_cut(v, state);
}

static void master(bsp_master *m) {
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
                    [MAX_RADIUS] = {BSP_INT, BSP_MAX, .result = "max_radius"}},
    .columns = {{"cluster", BSP_VERTEX, .offset = offsetof(struct state, cluster)},
                {"depth", BSP_INT, .offset = offsetof(struct state, depth)}},
    .master = master,
};
