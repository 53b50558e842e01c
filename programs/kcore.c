/* Core numbers by peeling (Batagelj and Zaversnik, "An O(m) Algorithm for Cores Decomposition of Networks",
 * 2003). Each vertex waits in the bucket of its remaining degree, and leaves when that is the least.
 * Cost: a superstep for each wave of peeling, and at most one message each way on each edge. */
#include <bsprun.h>

enum { LOST };
enum { MAX_CORE };

/* The state is the remaining degree, and in the end the core number. */
static void compute(bsp_vertex *v, int32_t *degree) {
    if (bsp_superstep(v) == 0)
        *degree = (int32_t)bsp_degree(v);
    *degree -= (int32_t)bsp_message_int(v, LOST);
    if (*degree > bsp_priority(v)) {
        bsp_defer(v, *degree);
        return;
    }
    if (*degree > 0)
        bsp_broadcast_int(v, LOST, 1);
    *degree = (int32_t)bsp_priority(v);
    bsp_aggregate_int(v, MAX_CORE, *degree);
    bsp_retire(v);
}

BSP_PROGRAM(int32_t, compute) = {
    .about = "Core numbers: the greatest k for which each vertex is in the k-core",
    .view = BSP_UNDIRECTED | BSP_SIMPLE,
    .channels = {[LOST] = {.type = BSP_INT32, .combiner = BSP_SUM}},
    .aggregators = {[MAX_CORE] = {BSP_INT, BSP_MAX, .result = "max_core"}},
    .columns = {{.name = "core", .type = BSP_INT32}},
};
