/* Shortest paths from one source by delta-stepping (Meyer and Sanders, "Delta-stepping: a parallelizable
 * shortest path algorithm", 2003): a vertex tells of its distance only when its bucket, of width delta, is
 * the nearest one. Cost: a few supersteps for each bucket in use, and a few messages on each edge. */
#include <bsprun.h>

enum { OFFERS };
enum { REACHED };

static bsp_id source;

static struct {
    double buckets_per_unit; /* 1 / delta */
    bool uniform;            /* all edges weigh the same, so a vertex's first offer is its best */
} globals;

static int64_t bucket_of(double distance) {
    double bucket = distance * globals.buckets_per_unit;
    return bucket < 0x1p62 ? (int64_t)bucket : INT64_C(1) << 62;
}

/* Any later offer comes from the present bucket or beyond, and over an edge. The factor allows for rounding.
 */
static bool is_settled(const bsp_vertex *v, double distance) {
    return (distance * (1 + 1e-12) - bsp_graph_of(v)->least_weight) * globals.buckets_per_unit <
           (double)bsp_priority(v);
}

static void compute(bsp_vertex *v, double *distance) {
    bool first = bsp_superstep(v) == 0;
    if (first)
        *distance = INFINITY;
    double offer = first && bsp_self(v) == source ? 0 : bsp_message_real(v, OFFERS);
    if (offer < *distance) {
        bsp_aggregate_int(v, REACHED, *distance == INFINITY);
        *distance = offer;
    }
    if (*distance == INFINITY) {
        bsp_halt(v);
    } else if (globals.uniform || *distance == 0) {
        bsp_broadcast_real(v, OFFERS, *distance);
        bsp_retire(v);
    } else if (bucket_of(*distance) > bsp_priority(v)) {
        bsp_defer(v, bucket_of(*distance));
    } else {
        bsp_broadcast_real(v, OFFERS, *distance);
        is_settled(v, *distance) ? bsp_retire(v) : bsp_halt(v);
    }
}

/* Narrow buckets spare a dense graph repeated offers; wide ones spare a sparse graph supersteps. */
static void start(bsp_master *m) {
    const bsp_graph *graph = m->graph;
    double degree = (double)graph->arcs / (double)graph->vertices;
    double delta = fmax(graph->least_weight, graph->mean_weight * 100 / pow(degree, 2.5));
    globals.uniform = !(graph->least_weight < graph->greatest_weight);
    globals.buckets_per_unit = 1 / delta;
}

BSP_PROGRAM(double, compute) = {
    .about = "Shortest paths: each vertex's distance from a source",
    .view = BSP_NONNEGATIVE,
    .params = {{"source", BSP_VERTEX, &source, "the vertex to start from", .required = true}},
    .channels = {[OFFERS] = {BSP_REAL, BSP_MIN, .weight = BSP_ADD_WEIGHT, .improving = true}},
    .aggregators = {[REACHED] = {BSP_INT, BSP_SUM, .result = "reached"}},
    .columns = {{.name = "distance", .type = BSP_REAL}},
    .globals = &globals,
    .globals_size = sizeof globals,
    .start = start,
};
