/* Ten steps of PageRank as it is written in Giraph, with a send on each edge. With `inbox` there is no
 * combiner, and a vertex adds up its sorted messages. Like all plugins here, it builds with release 1's
 * header too. */
#include <bsprun.h>

enum { ITERATIONS = 10 };

static bool inbox;

static void compute(bsp_vertex *v, double *rank) {
    size_t count = 0;
    const double *shares = inbox ? bsp_inbox(v, 0, double, &count) : NULL;
    double sum = inbox ? 0 : bsp_message_real(v, 0), vertices = (double)bsp_graph_of(v)->vertices;
    for (size_t i = 0; i < count; i++)
        sum += shares[i];
    *rank = bsp_superstep(v) ? 0.15 / vertices + 0.85 * sum : 1 / vertices;
    if (bsp_superstep(v) == ITERATIONS) {
        bsp_aggregate_real(v, 0, *rank);
        bsp_halt(v);
        return;
    }
    bsp_edge_list edges = bsp_edges(v, BSP_OUT);
    double share = *rank / (double)edges.count;
    for (size_t i = 0; i < edges.count; i++)
        bsp_send_real(v, 0, edges.neighbors[i], share);
}

static void setup(bsp_master *m) {
    if (inbox)
        m->program->channels[0].combiner = BSP_INBOX;
}

BSP_PROGRAM(double, compute) = {
    .params = {{.name = "inbox", .type = BSP_BOOL, .value = &inbox}},
    .channels = {{.type = BSP_REAL, .combiner = BSP_SUM}},
    .aggregators = {{BSP_REAL, BSP_MAX, .result = "check"}},
    .setup = setup,
};
