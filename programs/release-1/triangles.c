/* The triangles at each vertex. Edges point towards the greater degree, so that a hub has few out-edges and
 * each triangle is found once, at its middle corner, where two lists of out-neighbours meet (Schank and
 * Wagner, "Finding, Counting and Listing All Triangles in Large Graphs", 2005).
 * Cost: two supersteps and O(m^1.5) work; a list goes to a rank once, and at most one sum each way on an
 * edge. */
#include <bsprun.h>

enum { NEIGHBORS, CREDITS };
enum { TRIANGLES };

static void find_triangles(bsp_vertex *v, void *state, const bsp_list *lists, size_t count) {
    int64_t degree = bsp_degree(v);
    if (degree == 0)
        return;
    int64_t *credits = bsp_scratch(v, (size_t)degree * sizeof *credits);
    int64_t found = 0;
    for (size_t i = 0; i < count; i++) {
        bsp_common common = bsp_intersect(v, &lists[i]);
        for (size_t k = 0; k < common.count; k++)
            credits[common.edges[k]]++;
        if (common.count)
            bsp_send_int(v, CREDITS, lists[i].from, (int64_t)common.count);
        found += (int64_t)common.count;
    }
    for (int64_t edge = 0; edge < degree; edge++)
        if (credits[edge])
            bsp_send_int(v, CREDITS, bsp_neighbor(v, edge), credits[edge]);
    *(int64_t *)state += found;
    bsp_aggregate_int(v, TRIANGLES, found);
}

static void compute(bsp_vertex *v, int64_t *triangles) {
    if (bsp_superstep(v) == 0 && bsp_degree(v) > 1)
        bsp_broadcast_neighbors(v, NEIGHBORS);
    *triangles += bsp_message_int(v, CREDITS);
    bsp_halt(v);
}

BSP_PROGRAM(int64_t, compute) = {
    .about = "The triangles at each vertex, and in the whole graph",
    .view = BSP_ORIENTED,
    .channels = {[NEIGHBORS] = {BSP_NEIGHBORS, .receive = find_triangles},
                 [CREDITS] = {.type = BSP_INT, .combiner = BSP_SUM}},
    .aggregators = {[TRIANGLES] = {BSP_INT, BSP_SUM, .result = "triangles"}},
    .columns = {{.name = "triangles", .type = BSP_INT}},
};
