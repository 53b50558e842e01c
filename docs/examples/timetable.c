/* The earliest arrival at each vertex, over edges that leave at a time and take a while. It reads two columns
 * of the edges. A vertex offers its connections again whenever it is reached sooner. */
#include <bsprun.h>

static bsp_id source;
static bsp_input leaves = {.type = BSP_REAL, .column = "leaves", .edges = true},
                 takes = {.type = BSP_REAL, .column = "takes", .edges = true};

static void compute(bsp_vertex *v, double *arrival) {
    bsp_halt(v);
    *arrival = bsp_superstep(v) == 0 && bsp_self(v) == source ? 0 : bsp_message_real(v, 0);
    const double *times = bsp_edge_reals(v, &leaves, BSP_OUT), *lengths = bsp_edge_reals(v, &takes, BSP_OUT);
    for (int64_t edge = 0; edge < bsp_degree(v); edge++)
        if (times[edge] >= *arrival && bsp_neighbor(v, edge) != source)
            bsp_send_real(v, 0, bsp_neighbor(v, edge), times[edge] + lengths[edge]);
}

BSP_PROGRAM(double, compute) = {
    .about = "The earliest arrival from a source, by a timetable",
    .params = {BSP_VERTEX_PARAM(source, "where to start, at time 0", .required = true),
               BSP_PARAM(leaves, "when an edge leaves"), BSP_PARAM(takes, "how long it takes")},
    .channels = {{BSP_REAL, BSP_MIN, .improving = true}},
    .columns = {{.name = "arrival", .type = BSP_REAL}},
};
