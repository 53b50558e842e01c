/* Breadth-first search along out-edges. A vertex signals its neighbours once and retires, which lets the
 * engine turn from pushing to pulling (Beamer, Asanovic and Patterson, "Direction-Optimizing Breadth-First
 * Search", 2012). Cost: a superstep for each level, and at most one message on each edge. */
#include <bsprun.h>

enum { FRONTIER };
enum { REACHED, MAX_DEPTH, ARCS };
enum { DEPTH_COLUMN, PARENT_COLUMN };

struct state {
    int64_t depth;
    bsp_id parent;
};

static bsp_id source;
static bool parents, arcs;

static void compute(bsp_vertex *v, struct state *state) {
    if (bsp_superstep(v) == 0 && bsp_self(v) != source) {
        state->depth = BSP_INFINITE;
        bsp_halt(v);
        return;
    }
    state->depth = bsp_superstep(v);
    if (parents) {
        state->parent = state->depth == 0 ? source : bsp_message_int(v, FRONTIER);
        bsp_broadcast_int(v, FRONTIER, bsp_self(v));
    } else {
        bsp_broadcast_signal(v, FRONTIER);
    }
    bsp_aggregate_int(v, REACHED, 1);
    bsp_aggregate_int(v, MAX_DEPTH, state->depth);
    if (arcs)
        bsp_aggregate_int(v, ARCS, bsp_degree(v));
    bsp_retire(v);
}

static bool is_reached(const void *row) {
    return ((const struct state *)row)->depth != BSP_INFINITE;
}

static void setup(bsp_master *m) {
    if (arcs)
        m->program->aggregators[ARCS] = (bsp_aggregator){BSP_INT, BSP_SUM, .result = "arcs"};
    if (parents) {
        m->program->channels[FRONTIER] = (bsp_channel){.type = BSP_VERTEX, .combiner = BSP_MIN};
        m->program->columns[PARENT_COLUMN] =
            (bsp_column)BSP_VERTEX_COLUMN(struct state, parent, .present = is_reached);
        m->program->state_size = sizeof(struct state);
    }
}

BSP_PROGRAM(struct state, compute) = {
    .about = "Breadth-first search: each vertex's depth below a source",
    .params = {BSP_VERTEX_PARAM(source, "the vertex to start from", .required = true),
               BSP_PARAM(parents, "add the column `parent`: the least id one level up"),
               BSP_PARAM(arcs, "add the result `arcs`: the reached vertices' out-degrees, summed")},
    .channels = {[FRONTIER] = {.type = BSP_SIGNAL}},
    .aggregators = {[REACHED] = {BSP_INT, BSP_SUM, .result = "reached"},
                    [MAX_DEPTH] = {BSP_INT, BSP_MAX, .result = "max_depth"}},
    .columns = {[DEPTH_COLUMN] = BSP_COLUMN(struct state, depth)},
    .state_size = offsetof(struct state, parent),
    .setup = setup,
};
