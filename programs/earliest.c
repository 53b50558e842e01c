/* The earliest arrival along edges whose times never fall (Wu, Cheng, Huang, Ke, Lu and Xu, "Path Problems in
 * Temporal Graphs", 2014). Whenever a vertex is reached sooner, it takes the edges that it can newly catch.
 * Cost: at most one message on each edge, and a look at a vertex's edges each time that it is reached sooner.
 */
#include <bsprun.h>

enum { ARRIVALS };
enum { REACHED };

static bsp_id source;
static bsp_input times = {.type = BSP_REAL, .column = "time", .edges = true};
static double start = -INFINITY;

static void compute(bsp_vertex *v, double *arrival) {
    bool first = bsp_superstep(v) == 0;
    double before = first ? INFINITY : *arrival;
    *arrival = fmin(before, first && bsp_self(v) == source ? start : bsp_message_real(v, ARRIVALS));
    bsp_halt(v);
    if (*arrival == before)
        return;
    bsp_aggregate_int(v, REACHED, before == INFINITY);
    const double *time = bsp_edge_reals(v, &times, BSP_OUT);
    for (int64_t edge = 0; edge < bsp_degree(v); edge++)
        if (time[edge] >= *arrival && time[edge] < before)
            bsp_send_real(v, ARRIVALS, bsp_neighbor(v, edge), time[edge]);
}

BSP_PROGRAM(double, compute) = {
    .about = "The earliest arrival from a source, along edges whose times never fall",
    .view = BSP_ANY_ORDER,
    .params = {BSP_VERTEX_PARAM(source, "the vertex to start from", .required = true),
               {.name = "time", .type = BSP_INPUT, .value = &times, .about = "when each edge can be taken"},
               BSP_PARAM(start, "when the source is reached")},
    .channels = {[ARRIVALS] = {BSP_REAL, BSP_MIN, .improving = true}},
    .aggregators = {[REACHED] = {BSP_INT, BSP_SUM, .result = "reached"}},
    .columns = {{.name = "arrival", .type = BSP_REAL}},
};
