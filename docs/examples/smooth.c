/* Each vertex's features become the mean of its own and its in-neighbours', for some rounds. It reads a
 * vector of columns, sends vectors, and makes a vector column; the job decides how wide they are. */
#include <bsprun.h>

static bsp_input features = {.type = BSP_FLOAT, .vector = true};
static int64_t rounds = 2;

static void compute(bsp_vertex *v, float *mean) {
    const float *own = bsp_superstep(v) == 0 ? bsp_input_floats(v, &features) : mean;
    const float *sum = bsp_message_floats(v, 0);
    float count = bsp_superstep(v) == 0 ? 1 : (float)bsp_in_degree(v) + 1;
    for (int64_t i = 0; i < features.width; i++)
        mean[i] = (own[i] + sum[i]) / count;
    if (bsp_superstep(v) < rounds)
        bsp_broadcast_floats(v, 0, mean);
    else
        bsp_halt(v);
}

BSP_PROGRAM(float, compute) = {
    .about = "Features, averaged over each neighbourhood",
    .view = BSP_SIMPLE,
    .params = {BSP_PARAM(features, "what to average", .required = true),
               BSP_PARAM(rounds, "how often", .min = 0, .max = INFINITY)},
    .channels = {{BSP_FLOATS, BSP_SUM, .width = &features.width}},
    .columns = {{"mean", BSP_FLOAT, .width = &features.width}},
};
