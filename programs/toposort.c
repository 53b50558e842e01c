/* Topological levels (Kahn, "Topological sorting of large networks", 1962): a vertex is placed once all its
 * predecessors are. If any is left, so is one of its predecessors; n steps back from it, taken by pointer
 * doubling, lies a vertex on a cycle.
 * Cost: a superstep for each level, and one message on each edge; log n more supersteps to name a cycle. */
#include <bsprun.h>

enum { SORTING, FINDING_CYCLE };
enum { PLACED_BEFORE, PREDECESSOR, ANCESTOR, ON_CYCLE };
enum { LEVELS, PLACED };

/* Each member takes over from the one before. */
union state {
    int64_t waiting_for;
    int64_t level;
    bsp_id ancestor;
};

static void sort(bsp_vertex *v, union state *state) {
    if (bsp_superstep(v) == 0)
        state->waiting_for = bsp_in_degree(v);
    state->waiting_for -= bsp_message_int(v, PLACED_BEFORE);
    if (state->waiting_for > 0)
        return;
    state->level = bsp_superstep(v);
    bsp_broadcast_int(v, PLACED_BEFORE, 1);
    bsp_aggregate_int(v, LEVELS, state->level + 1);
    bsp_aggregate_int(v, PLACED, 1);
    bsp_retire(v);
}

static void find_cycle(bsp_vertex *v, union state *state) {
    int64_t step = bsp_phase_step(v);
    if (step == 0) {
        bsp_broadcast_int(v, PREDECESSOR, bsp_self(v));
    } else if (bsp_received(v, ON_CYCLE)) {
        bsp_reject(v, "it lies on a cycle, so the graph has no topological order");
    } else {
        state->ancestor = bsp_message_int(v, step == 1 ? PREDECESSOR : ANCESTOR);
        if (INT64_C(1) << (step - 1) < bsp_graph_of(v)->vertices)
            bsp_ask(v, ANCESTOR, state->ancestor);
        else
            bsp_send_signal(v, ON_CYCLE, state->ancestor);
    }
}

static void compute(bsp_vertex *v, union state *state) {
    bsp_halt(v);
    if (bsp_phase(v) == SORTING)
        sort(v, state);
    else
        find_cycle(v, state);
}

static void start(bsp_master *m) {
    if (!m->graph->directed && m->graph->arcs)
        bsp_reject(m, "the dataset is undirected, and a topological order needs edges that lead one way");
}

static void master(bsp_master *m) {
    if (m->quiet && m->phase == SORTING && m->totals[PLACED].integer < m->graph->vertices)
        bsp_begin_phase(m, FINDING_CYCLE);
}

BSP_PROGRAM(union state, compute) = {
    .about = "Topological levels: the longest path from a root to each vertex",
    .channels = {[PLACED_BEFORE] = {.type = BSP_INT32, .combiner = BSP_SUM},
                 [PREDECESSOR] = {.type = BSP_VERTEX, .combiner = BSP_MIN},
                 [ANCESTOR] = {BSP_VERTEX, BSP_MIN, .lookup = true},
                 [ON_CYCLE] = {.type = BSP_SIGNAL}},
    .aggregators =
        {[LEVELS] = {BSP_INT, BSP_MAX, .result = "levels"}, [PLACED] = {BSP_INT, BSP_SUM, .keep = true}},
    .columns = {{.name = "level", .type = BSP_INT}},
    .start = start,
    .master = master,
    .pure_master = true,
};
