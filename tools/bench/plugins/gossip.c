/* Twenty times, each vertex sends the least id that it has heard of to one random neighbour. */
#include <bsprun.h>

enum { ROUNDS = 20 };

static void compute(bsp_vertex *v, bsp_id *least) {
    if (bsp_superstep(v) == 0)
        *least = bsp_self(v);
    if (bsp_message_int(v, 0) < *least)
        *least = bsp_message_int(v, 0);
    if (bsp_superstep(v) == ROUNDS || bsp_degree(v) == 0) {
        bsp_aggregate_int(v, 0, *least);
        bsp_retire(v);
        return;
    }
    double draw = bsp_random(1, bsp_self(v), bsp_superstep(v));
    bsp_send_int(v, 0, bsp_neighbor(v, (int64_t)(draw * (double)bsp_degree(v))), *least);
}

BSP_PROGRAM(bsp_id, compute) = {
    .channels = {{.type = BSP_VERTEX, .combiner = BSP_MIN}},
    .aggregators = {{BSP_INT, BSP_SUM, .result = "check"}},
};
