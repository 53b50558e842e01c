/* The triangles at each vertex. Each is found once, at one corner, which credits the other two (Schank and
 * Wagner, "Finding, Counting and Listing All Triangles in Large Graphs", 2005).
 * Cost: one superstep and O(m^1.5) work; a row goes to a rank once, and about one sum each way on an edge. */
#include <bsprun.h>

enum { CREDITS };
enum { TRIANGLES };

static void credit(bsp_vertex *v, void *state, const bsp_common *found, size_t count) {
    int64_t degree = bsp_degree(v), own = 0;
    uint32_t *credits = bsp_scratch(v, (size_t)degree * sizeof *credits);
    for (size_t i = 0; i < count; i++) {
        credits[found[i].sender_edge] = (uint32_t)found[i].count;
        own += (int64_t)found[i].count;
    }
    for (int64_t k = 0; k < own; k++)
        credits[found->edges[k]]++;
    for (int64_t edge = 0; edge < degree; edge++)
        if (credits[edge])
            bsp_send_int(v, CREDITS, bsp_neighbor(v, edge), credits[edge]);
    *(int64_t *)state += own;
    bsp_aggregate_int(v, TRIANGLES, own);
}

static void start(bsp_master *m) {
    bsp_find_triangles(m, credit);
}

static void compute(bsp_vertex *v, int64_t *triangles) {
    *triangles += bsp_message_int(v, CREDITS);
    bsp_retire(v);
}

BSP_PROGRAM(int64_t, compute) = {
    .about = "The triangles at each vertex, and in the whole graph",
    .view = BSP_UNDIRECTED | BSP_SIMPLE | BSP_ANY_ORDER,
    .channels = {[CREDITS] = {.type = BSP_INT, .combiner = BSP_SUM}},
    .aggregators = {[TRIANGLES] = {BSP_INT, BSP_SUM, .result = "triangles"}},
    .columns = {{.name = "triangles", .type = BSP_INT}},
    .start = start,
};
