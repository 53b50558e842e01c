/* Writes the graph as it was read: a row for each arc, and one with the weight -0.5 for each vertex. */
#include <bsprun.h>

struct row {
    bsp_id source, target;
    double weight;
};

static void compute(bsp_vertex *v, const char *unused) {
    (void)unused;
    bsp_edge_list edges = bsp_edges(v, BSP_OUT);
    struct row row = {bsp_self(v), bsp_self(v), -0.5};
    bsp_emit(v, &row);
    for (size_t i = 0; i < edges.count; i++) {
        row = (struct row){bsp_self(v), edges.neighbors[i], edges.weights[i]};
        bsp_emit(v, &row);
    }
    bsp_halt(v);
}

BSP_PROGRAM(char, compute) = {
    .view = BSP_WEIGHTED,
    .columns = {{"source", BSP_VERTEX, offsetof(struct row, source)},
                {"target", BSP_VERTEX, offsetof(struct row, target)},
                {"weight", BSP_REAL, offsetof(struct row, weight)}},
    .row_size = sizeof(struct row),
};
