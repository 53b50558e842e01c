/* Each vertex's features become the mean of its own and its in-neighbours', for some rounds: the smoothing of
 * Wu, Zhang, de Souza, Fifty, Yu and Weinberger, "Simplifying Graph Convolutional Networks", 2019, with rows
 * that sum to 1. They are doubles, since a sum of floats would differ between layouts in its seventh digit.
 * Cost: a superstep for each round, with one vector on each edge. */
#include <bsprun.h>

enum { FEATURES };

static bsp_input features = {.type = BSP_REAL, .vector = true};
static int64_t rounds = 2;

static void compute(bsp_vertex *v, double *mean) {
    const double *sum = bsp_message_reals(v, FEATURES);
    double count = (double)bsp_in_degree(v) + 1;
    if (bsp_superstep(v) == 0)
        memcpy(mean, bsp_input_reals(v, &features), (size_t)features.width * sizeof *mean);
    else
        for (int64_t i = 0, width = features.width; i < width; i++)
            mean[i] = (mean[i] + sum[i]) / count;
    if (bsp_superstep(v) < rounds)
        bsp_broadcast_reals(v, FEATURES, mean);
    else
        bsp_retire(v);
}

BSP_PROGRAM(double, compute) = {
    .about = "Features, averaged over each neighbourhood",
    .view = BSP_SIMPLE,
    .params = {BSP_PARAM(features, "what to average", .required = true),
               BSP_PARAM(rounds, "how often", .min = 0, .max = INFINITY)},
    .channels = {[FEATURES] = {BSP_REALS, BSP_SUM, .width = &features.width}},
    .columns = {{"feature", BSP_REAL, .width = &features.width}},
};
