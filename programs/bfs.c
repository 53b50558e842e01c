/* Breadth-first search along out-edges. A vertex signals its neighbours once and retires, which lets the
 * engine turn from pushing to pulling (Beamer, Asanovic and Patterson, "Direction-Optimizing Breadth-First
 * Search", 2012). A `target` then asks its way back, parent by parent.
 * Cost: a superstep for each level, and for each step of the way back; at most one message on each edge. */
#include <bsprun.h>

enum { FRONTIER, PARENT_OF };
enum { REACHED, MAX_DEPTH, ARCS, DISTANCE, PATH };
enum { DEPTH_COLUMN, PARENT_COLUMN };

struct state {
    int64_t depth;
    bsp_id parent;
};

static bsp_id source, target;
static bool parents, arcs, has_target;

static void walk_back(bsp_vertex *v, bsp_id reached) {
    bsp_append_int(v, PATH, -bsp_superstep(v), reached);
    reached == source ? bsp_retire(v) : bsp_ask(v, PARENT_OF, reached);
}

static void compute(bsp_vertex *v, struct state *state) {
    if (bsp_superstep(v) == 0 && bsp_self(v) != source) {
        state->depth = BSP_INFINITE;
        bsp_halt(v);
        return;
    }
    if (BSP_RARELY(has_target) && bsp_received(v, PARENT_OF)) {
        walk_back(v, bsp_message_int(v, PARENT_OF));
        return;
    }
    state->depth = bsp_superstep(v);
    if (parents || has_target) {
        state->parent = state->depth == 0 ? source : bsp_message_int(v, FRONTIER);
        bsp_broadcast_int(v, FRONTIER, bsp_self(v));
    } else {
        bsp_broadcast_signal(v, FRONTIER);
    }
    bsp_aggregate_int(v, REACHED, 1);
    bsp_aggregate_int(v, MAX_DEPTH, state->depth);
    if (arcs)
        bsp_aggregate_int(v, ARCS, bsp_degree(v));
    if (BSP_RARELY(has_target) && bsp_self(v) == target) {
        bsp_aggregate_real(v, DISTANCE, (double)state->depth);
        walk_back(v, target);
    } else {
        bsp_retire(v);
    }
}

static bool is_reached(const void *row) {
    return ((const struct state *)row)->depth != BSP_INFINITE;
}

static void setup(bsp_master *m) {
    bsp_program *program = m->program;
    if (arcs || has_target)
        program->aggregators[ARCS] = (bsp_aggregator){BSP_INT, BSP_SUM, .result = arcs ? "arcs" : NULL};
    if (parents || has_target) {
        program->channels[FRONTIER] = (bsp_channel){.type = BSP_VERTEX, .combiner = BSP_MIN};
        program->state_size = sizeof(struct state);
    }
    if (parents)
        program->columns[PARENT_COLUMN] =
            (bsp_column)BSP_VERTEX_COLUMN(struct state, parent, .present = is_reached);
    if (has_target) {
        program->channels[PARENT_OF] =
            (bsp_channel){BSP_VERTEX, .lookup = true, .offset = offsetof(struct state, parent)};
        program->aggregators[DISTANCE] = (bsp_aggregator){BSP_REAL, BSP_MIN, .result = "distance"};
        program->aggregators[PATH] = (bsp_aggregator){BSP_LIST, .result = "path", .item = BSP_VERTEX};
    }
}

BSP_PROGRAM(struct state, compute) = {
    .about = "Breadth-first search: each vertex's depth below a source",
    .params = {BSP_VERTEX_PARAM(source, "the vertex to start from", .required = true),
               BSP_PARAM(parents, "add the column `parent`: the least id one level up"),
               BSP_PARAM(arcs, "add the result `arcs`: the reached vertices' out-degrees, summed"),
               BSP_VERTEX_PARAM(target, "add the results `distance` and `path`, to this vertex",
                                .given = &has_target)},
    .channels = {[FRONTIER] = {.type = BSP_SIGNAL}},
    .aggregators = {[REACHED] = {BSP_INT, BSP_SUM, .result = "reached"},
                    [MAX_DEPTH] = {BSP_INT, BSP_MAX, .result = "max_depth"}},
    .columns = {[DEPTH_COLUMN] = BSP_COLUMN(struct state, depth)},
    .state_size = offsetof(struct state, parent),
    .setup = setup,
};
