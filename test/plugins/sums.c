/* Vectors from all vertices, then from few, then from half: each vertex adds up what it hears. */
#include <bsprun.h>

static int64_t width, direction;
static bool reals, weighted, by_id, widened;

static void tell(bsp_vertex *v, const double *wide) {
    float *narrow = bsp_scratch(v, (size_t)width * sizeof *narrow);
    for (int64_t i = 0; i < width; i++)
        narrow[i] = (float)wide[i];
    if (!by_id)
        reals ? bsp_broadcast_reals(v, 0, wide) : bsp_broadcast_floats(v, 0, narrow);
    for (int64_t edge = 0; by_id && edge < bsp_degree(v); edge++)
        reals ? bsp_send_reals(v, 0, bsp_neighbor(v, edge), wide)
              : bsp_send_floats(v, 0, bsp_neighbor(v, edge), narrow);
}

static void compute(bsp_vertex *v, double *heard) {
    static const int64_t strides[] = {1, 97, 2};
    int64_t step = bsp_superstep(v);
    double *own = bsp_scratch(v, (size_t)width * sizeof *own);
    const double *sum = widened ? bsp_sum_floats(v, 0) : reals ? bsp_message_reals(v, 0) : NULL;
    for (int64_t i = 0; i < width; i++) {
        heard[i] += sum ? sum[i] : bsp_message_floats(v, 0)[i];
        own[i] = (double)((bsp_self(v) + step + i) % 7 - 2);
    }
    if (step == 3)
        bsp_halt(v);
    else if (bsp_self(v) % strides[step] == 0)
        tell(v, own);
}

static void setup(bsp_master *m) {
    m->program->channels[0] = (bsp_channel){reals ? BSP_REALS : BSP_FLOATS, widened ? BSP_UNORDERED : BSP_SUM,
                                            (bsp_direction)direction,
                                            weighted ? BSP_MULTIPLY_WEIGHT : BSP_NO_WEIGHT, .width = &width};
}

BSP_PROGRAM(double, compute) = {
    .view = BSP_WEIGHTED,
    .params = {BSP_PARAM(width, ""), BSP_PARAM(direction, ""), BSP_PARAM(reals, ""), BSP_PARAM(weighted, ""),
               BSP_PARAM(by_id, ""), BSP_PARAM(widened, "")},
    .columns = {{"heard", BSP_REAL, .width = &width}},
    .setup = setup,
};
