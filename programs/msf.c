/* The minimum spanning forest, by Boruvka's method (1926). In each round every vertex merges along its
 * lightest edge. Edges are ordered by (weight, lesser id, greater id), so the forest is unique.
 * Cost: at most log n rounds, each of a superstep and a contraction, on a graph that shrinks. */
#include <bsprun.h>

enum { TREES, EDGES, WEIGHT };

static bool comes_first(bsp_edge a, bsp_edge b) {
    return a.source != b.source ? a.source < b.source : a.target < b.target;
}

static int64_t lightest_edge(bsp_vertex *v) {
    const double *weights = bsp_weights(v);
    double least = weights[0];
    int64_t degree = bsp_degree(v), lightest = 0;
    for (int64_t edge = 1; edge < degree; edge++) {
        lightest = weights[edge] < least ? edge : lightest;
        least = weights[edge] < least ? weights[edge] : least;
    }
    for (int64_t edge = lightest + 1; edge < degree; edge++)
        if (BSP_RARELY(weights[edge] == least) && comes_first(bsp_origin(v, edge), bsp_origin(v, lightest)))
            lightest = edge;
    return lightest;
}

static void compute(bsp_vertex *v, uint32_t *chosen) {
    if (bsp_degree(v) == 0) {
        bsp_retire(v);
        return;
    }
    *chosen = (uint32_t)lightest_edge(v);
    bsp_merge_into(v, bsp_neighbor(v, *chosen));
}

/* Two that chose each other chose the same edge, and only one of them leaves. */
static void leave(bsp_vertex *v, void *chosen) {
    bsp_edge edge = bsp_origin(v, *(uint32_t *)chosen);
    bsp_emit(v, &edge);
    bsp_aggregate_int(v, EDGES, 1);
    bsp_aggregate_real(v, WEIGHT, edge.weight);
}

/* Each edge of the forest has taken one vertex away. */
static void master(bsp_master *m) {
    m->totals[TREES].integer = m->graph->vertices;
}

BSP_PROGRAM(uint32_t, compute) = {
    .about = "The minimum spanning forest, as a table of edges",
    .view = BSP_UNDIRECTED | BSP_SIMPLE | BSP_WEIGHTED | BSP_ANY_ORDER,
    .aggregators = {[TREES] = {BSP_INT, BSP_SUM, .result = "trees"},
                    [EDGES] = {BSP_INT, BSP_SUM, .result = "edges"},
                    [WEIGHT] = {BSP_REAL, BSP_SUM, .result = "weight"}},
    .columns = {BSP_VERTEX_COLUMN(bsp_edge, source), BSP_VERTEX_COLUMN(bsp_edge, target),
                BSP_COLUMN(bsp_edge, weight)},
    .row_size = sizeof(bsp_edge),
    .master = master,
    .pure_master = true,
    .leave = leave,
};
