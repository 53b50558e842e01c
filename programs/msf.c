/* The minimum spanning forest, by Boruvka's method (1926). In each round every vertex merges along its
 * lightest edge. Edges are ordered by (weight, lesser id, greater id), so the forest is unique.
 * Cost: at most log n rounds, each of two supersteps and a contraction, on a graph that shrinks. */
#include <bsprun.h>

enum { CHOICE };
enum { TREES, EDGES, WEIGHT };

static bool comes_first(bsp_edge a, bsp_edge b) {
    return a.source != b.source ? a.source < b.source : a.target < b.target;
}

static int64_t lightest_edge(bsp_vertex *v) {
    const double *weights = bsp_weights(v);
    double least = weights[0];
    int64_t lightest = 0;
    for (int64_t edge = 1, degree = bsp_degree(v); edge < degree; edge++) {
        lightest = weights[edge] < least ? edge : lightest;
        if (BSP_RARELY(weights[edge] == least) && comes_first(bsp_origin(v, edge), bsp_origin(v, lightest)))
            lightest = edge;
        least = weights[edge] < least ? weights[edge] : least;
    }
    return lightest;
}

/* The state is the neighbour along the lightest edge. Two that chose each other chose the same edge. The
 * lesser stays, and the other reports it. */
static void compute(bsp_vertex *v, bsp_id *chosen) {
    if (bsp_degree(v) == 0) {
        bsp_retire(v);
    } else if (bsp_superstep(v) % 2 == 0) {
        *chosen = bsp_neighbor(v, lightest_edge(v));
        bsp_ask(v, CHOICE, *chosen);
    } else if (bsp_message_int(v, CHOICE) != bsp_self(v) || *chosen < bsp_self(v)) {
        bsp_edge edge = bsp_origin(v, bsp_edge_to(v, *chosen));
        bsp_emit(v, &edge);
        bsp_aggregate_int(v, EDGES, 1);
        bsp_aggregate_real(v, WEIGHT, edge.weight);
        bsp_merge_into(v, *chosen);
    }
}

/* Each edge of the forest has taken one vertex away. */
static void master(bsp_master *m) {
    m->totals[TREES].integer = m->graph->vertices;
}

BSP_PROGRAM(bsp_id, compute) = {
    .about = "The minimum spanning forest, as a table of edges",
    .view = BSP_UNDIRECTED | BSP_SIMPLE | BSP_WEIGHTED | BSP_ANY_ORDER,
    .channels = {[CHOICE] = {BSP_VERTEX, BSP_MIN, .lookup = true}},
    .aggregators = {[TREES] = {BSP_INT, BSP_SUM, .result = "trees"},
                    [EDGES] = {BSP_INT, BSP_SUM, .result = "edges"},
                    [WEIGHT] = {BSP_REAL, BSP_SUM, .result = "weight"}},
    .columns = {{"source", BSP_VERTEX, .offset = offsetof(bsp_edge, source)},
                {"target", BSP_VERTEX, .offset = offsetof(bsp_edge, target)},
                {"weight", BSP_REAL, .offset = offsetof(bsp_edge, weight)}},
    .row_size = sizeof(bsp_edge),
    .master = master,
};
