/* A maximal matching of a bipartite graph whose edges lead from left to right (Malewicz et al., "Pregel",
 * 2010). Each free left vertex asks all its neighbours, each free right vertex grants one wish, and a left
 * vertex accepts one grant. Keys drawn anew in each round stand in for the random choices.
 * Cost: three supersteps for each of an expected O(log n) rounds. */
#include <bsprun.h>

enum { ASKING, GRANTING, ACCEPTING, STEPS_IN_ROUND };
enum { WISHES, GRANTS, ACCEPTED };
enum { PAIRS };

struct state {
    bsp_id partner;
    bool matched;
};

static void match(bsp_vertex *v, struct state *state, bsp_id partner) {
    *state = (struct state){partner, true};
    bsp_retire(v);
}

static void compute(bsp_vertex *v, struct state *state) {
    int64_t round = bsp_superstep(v) / STEPS_IN_ROUND, step = bsp_superstep(v) % STEPS_IN_ROUND;
    int64_t key = bsp_shuffle(round, bsp_self(v));
    bsp_halt(v);
    if (bsp_degree(v) && bsp_in_degree(v)) {
        bsp_reject(v, "it has edges both in and out, so it is on neither side");
    } else if (bsp_received(v, ACCEPTED)) {
        match(v, state, bsp_message_int(v, ACCEPTED));
    } else if (step == ASKING && bsp_degree(v)) {
        bsp_broadcast_int(v, WISHES, key);
    } else if (step == GRANTING) {
        bsp_send_int(v, GRANTS, bsp_unshuffle(round, bsp_message_int(v, WISHES)), key);
    } else if (step == ACCEPTING) {
        match(v, state, bsp_unshuffle(round, bsp_message_int(v, GRANTS)));
        bsp_send_int(v, ACCEPTED, state->partner, bsp_self(v));
        bsp_aggregate_int(v, PAIRS, 1);
    }
}

/* A round that comes as far as accepting has matched some, so another may. */
static void master(bsp_master *m) {
    if (m->superstep % STEPS_IN_ROUND == ACCEPTING)
        bsp_begin_phase(m, m->phase + 1);
}

static bool is_matched(const void *row) {
    return ((const struct state *)row)->matched;
}

BSP_PROGRAM(struct state, compute) = {
    .about = "A maximal matching of a bipartite graph whose edges lead from left to right",
    .channels = {[WISHES] = {.type = BSP_INT, .combiner = BSP_MIN},
                 [GRANTS] = {.type = BSP_INT, .combiner = BSP_MIN},
                 [ACCEPTED] = {.type = BSP_VERTEX, .combiner = BSP_MIN}},
    .aggregators = {[PAIRS] = {BSP_INT, BSP_SUM, .result = "pairs"}},
    .columns = {BSP_VERTEX_COLUMN(struct state, partner, .present = is_matched)},
    .master = master,
};
