/* Counts the vertices that hold a value among those that a source reaches, by breadth-first search.
 * Cost: a superstep for each level, and at most one message on each edge. */
#include <bsprun.h>

enum { FRONTIER };
enum { OCCURRENCES, REACHED };

static bsp_id source;
static double value;

static void compute(bsp_vertex *v, int64_t *depth) {
    if (bsp_superstep(v) == 0 && bsp_self(v) != source) {
        *depth = BSP_INFINITE;
        bsp_halt(v);
        return;
    }
    *depth = bsp_superstep(v);
    bsp_aggregate_int(v, OCCURRENCES, bsp_value(v) == value);
    bsp_aggregate_int(v, REACHED, 1);
    bsp_broadcast_signal(v, FRONTIER);
    bsp_retire(v);
}

BSP_PROGRAM(int64_t, compute) = {
    .about = "Counts the vertices below a source that hold a value",
    .view = BSP_VALUES,
    .params = {BSP_VERTEX_PARAM(source, "the vertex to start from", .required = true),
               BSP_PARAM(value, "the value to look for", .required = true)},
    .channels = {[FRONTIER] = {.type = BSP_SIGNAL}},
    .aggregators = {[OCCURRENCES] = {BSP_INT, BSP_SUM, .result = "occurrences"},
                    [REACHED] = {BSP_INT, BSP_SUM, .result = "reached"}},
    .columns = {{.name = "depth", .type = BSP_INT}},
};
