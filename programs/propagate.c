/* Each vertex's features become the mean of its own and its in-neighbours', for some rounds: the smoothing
 * of Wu, Zhang, de Souza, Fifty, Yu and Weinberger, "Simplifying Graph Convolutional Networks", 2019, with
 * rows that sum to 1. Many features are kept as floats, in half the memory, and are summed as doubles.
 * Cost: a superstep for each round, with one vector on each edge. */
#include <bsprun.h>

enum { FEATURES };
enum { MOST_DOUBLES = 8 };

static bsp_input features = {.type = BSP_REAL, .vector = true};
static int64_t rounds = 2;
static bool doubles, has_doubles;

static void average_doubles(bsp_vertex *v, double *mean, double count) {
    const double *sum = bsp_message_reals(v, FEATURES);
    for (int64_t i = 0, width = features.width; i < width; i++)
        mean[i] = (mean[i] + sum[i]) / count;
}

static void average_floats(bsp_vertex *v, float *mean, double count) {
    const double *sum = bsp_sum_floats(v, FEATURES), share = 1 / count;
    for (int64_t i = 0, width = features.width; i < width; i++)
        mean[i] = (float)((mean[i] + sum[i]) * share);
}

static void compute(bsp_vertex *v, void *mean) {
    double count = (double)bsp_in_degree(v) + 1;
    if (bsp_superstep(v) > 0)
        doubles ? average_doubles(v, mean, count) : average_floats(v, mean, count);
    else if (doubles)
        memcpy(mean, bsp_input_reals(v, &features), (size_t)features.width * sizeof(double));
    else
        memcpy(mean, bsp_input_floats(v, &features), (size_t)features.width * sizeof(float));
    if (bsp_superstep(v) == rounds)
        bsp_retire(v);
    else
        doubles ? bsp_broadcast_reals(v, FEATURES, mean) : bsp_broadcast_floats(v, FEATURES, mean);
}

static void setup(bsp_master *m) {
    doubles = has_doubles ? doubles : features.width <= MOST_DOUBLES;
    if (!doubles) {
        features.type = m->program->columns[0].type = BSP_FLOAT;
        m->program->channels[FEATURES] = (bsp_channel){BSP_FLOATS, BSP_UNORDERED, .width = &features.width};
    }
}

BSP_PROGRAM(double, compute) = {
    .about = "Features, averaged over each neighbourhood",
    .view = BSP_SIMPLE,
    .params = {BSP_PARAM(features, "what to average", .required = true),
               BSP_PARAM(rounds, "how often", .min = 0, .max = INFINITY),
               BSP_PARAM(doubles, "keep 16 digits, and not 7; without it, for up to 8 features",
                         .given = &has_doubles)},
    .channels = {[FEATURES] = {BSP_REALS, BSP_SUM, .width = &features.width}},
    .columns = {{"feature", BSP_REAL, .width = &features.width}},
    .setup = setup,
};
