/* Five times, each vertex's floats become the mean of its own and its neighbours'. The job says how many. */
#include <bsprun.h>

enum { ROUNDS = 5 };

static int64_t width;

static void compute(bsp_vertex *v, float *vector) {
    if (bsp_superstep(v) == 0) {
        vector[bsp_self(v) % width] = 1;
    } else {
        const float *sum = bsp_message_floats(v, 0), share = 1 / (float)(bsp_in_degree(v) + 1);
        for (int64_t i = 0; i < width; i++)
            vector[i] = (vector[i] + sum[i]) * share;
    }
    if (bsp_superstep(v) < ROUNDS) {
        bsp_broadcast_floats(v, 0, vector);
    } else {
        bsp_aggregate_real(v, 0, vector[0]);
        bsp_halt(v);
    }
}

BSP_PROGRAM(float, compute) = {
    .params = {BSP_PARAM(width, "how many floats", .required = true)},
    .channels = {{BSP_FLOATS, BSP_SUM, .width = &width}},
    .aggregators = {{BSP_REAL, BSP_SUM, .result = "check"}},
    .columns = {{"mean", BSP_FLOAT, .width = &width}},
};
