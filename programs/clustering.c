/* The local clustering coefficient (Watts and Strogatz, "Collective dynamics of 'small-world' networks",
 * 1998; for a directed graph, LDBC Graphalytics' rule). Triangles are found as in triangles.c, and each
 * corner is credited with the arcs on the side across from it: one, or two where they run both ways.
 * Cost: one superstep and O(m^1.5) work; a row goes to a rank once, and about one sum each way on an edge. */
#include <bsprun.h>

enum { CREDITS };
enum { AVERAGE };

struct state {
    int64_t links; /* the edges, or arcs, among its neighbours */
    double clustering;
};

static void credit(bsp_vertex *v, void *state, const bsp_common *found, size_t count) {
    int64_t degree = bsp_degree(v), own = 0;
    const double *arcs = found->weights ? bsp_edges(v, BSP_OUT).weights : NULL;
    int64_t *credits = bsp_scratch(v, (size_t)degree * sizeof *credits);
    for (const bsp_common *common = found; common < found + count; common++) {
        int64_t senders = 0;
        for (size_t k = 0; k < common->count; k++) {
            credits[common->edges[k]] += (int64_t)common->sender_weight;
            senders += arcs ? (int64_t)arcs[common->edges[k]] : 1;
            own += arcs ? (int64_t)common->weights[k] : 1;
        }
        credits[common->sender_edge] += senders;
    }
    for (int64_t edge = 0; edge < degree; edge++)
        if (credits[edge])
            bsp_send_int(v, CREDITS, bsp_neighbor(v, edge), credits[edge]);
    ((struct state *)state)->links += own;
}

static void start(bsp_master *m) {
    bsp_find_triangles(m, credit);
}

static void compute(bsp_vertex *v, struct state *state) {
    double neighbors = (double)bsp_degree(v);
    state->links += bsp_message_int(v, CREDITS);
    if (state->links > 0)
        state->clustering =
            (bsp_graph_of(v)->directed ? 1 : 2) * (double)state->links / (neighbors * (neighbors - 1));
    bsp_aggregate_real(v, AVERAGE, state->clustering);
    bsp_retire(v);
}

static void master(bsp_master *m) {
    if (m->graph->vertices)
        m->totals[AVERAGE].real /= (double)m->graph->vertices;
}

BSP_PROGRAM(struct state, compute) = {
    .about = "The local clustering coefficient of each vertex, and their average",
    .view = BSP_RECIPROCITY | BSP_ANY_ORDER,
    .channels = {[CREDITS] = {.type = BSP_INT, .combiner = BSP_SUM}},
    .aggregators = {[AVERAGE] = {BSP_REAL, BSP_SUM, .result = "average"}},
    .columns = {BSP_COLUMN(struct state, clustering)},
    .start = start,
    .master = master,
    .pure_master = true,
};
