/* The local clustering coefficient (Watts and Strogatz, "Collective dynamics of 'small-world' networks",
 * 1998; for a directed graph, LDBC Graphalytics' rule). Triangles are found as in triangles.c, and each
 * corner is credited with the arcs on the side across from it: one, or two where they run both ways.
 * Cost: two supersteps and O(m^1.5) work; a list goes to a rank once, and at most one sum along each edge. */
#include <bsprun.h>

enum { NEIGHBORS, CREDITS };
enum { AVERAGE };

struct state {
    int64_t links; /* the edges, or arcs, among its neighbours */
    double clustering;
};

/* Each adds to the credits of the two far corners of the common triangles, and returns the vertex's own. */
static int64_t credit_edges(bsp_common common, int64_t *credits) {
    for (size_t k = 0; k < common.count; k++)
        credits[common.edges[k]]++;
    credits[common.sender_edge] += (int64_t)common.count;
    return (int64_t)common.count;
}

static int64_t credit_arcs(bsp_common common, int64_t *credits, const double *arcs) {
    int64_t own = 0;
    for (size_t k = 0; k < common.count; k++) {
        credits[common.edges[k]] += (int64_t)arcs[common.sender_edge];
        credits[common.sender_edge] += (int64_t)arcs[common.edges[k]];
        own += common.weights ? (int64_t)common.weights[k] : 1;
    }
    return own;
}

static void find_links(bsp_vertex *v, void *state, const bsp_list *lists, size_t count) {
    size_t degree = (size_t)bsp_degree(v);
    if (degree < 2)
        return;
    const double *arcs = bsp_graph_of(v)->directed ? bsp_edges(v, BSP_OUT).weights : NULL;
    int64_t *credits = bsp_scratch(v, degree * sizeof *credits);
    for (size_t i = 0; i < count; i++) {
        bsp_common common = bsp_intersect(v, &lists[i]);
        ((struct state *)state)->links +=
            arcs ? credit_arcs(common, credits, arcs) : credit_edges(common, credits);
    }
    for (size_t edge = 0; edge < degree; edge++)
        if (credits[edge])
            bsp_send_int(v, CREDITS, bsp_neighbor(v, (int64_t)edge), credits[edge]);
}

static void compute(bsp_vertex *v, struct state *state) {
    if (bsp_superstep(v) == 0) {
        if (bsp_degree(v) > 0)
            bsp_broadcast_neighbors(v, NEIGHBORS);
        return;
    }
    const bsp_graph *graph = bsp_graph_of(v);
    double neighbors = (double)(bsp_degree(v) + bsp_in_degree(v));
    state->links += bsp_message_int(v, CREDITS);
    if (state->links > 0)
        state->clustering = (graph->directed ? 1 : 2) * (double)state->links / (neighbors * (neighbors - 1));
    bsp_aggregate_real(v, AVERAGE, state->clustering);
    bsp_retire(v);
}

static void master(bsp_master *m) {
    if (m->superstep == 1)
        m->totals[AVERAGE].real /= (double)m->graph->vertices;
}

BSP_PROGRAM(struct state, compute) = {
    .about = "The local clustering coefficient of each vertex, and their average",
    .view = BSP_ORIENTED | BSP_RECIPROCITY,
    .channels = {[NEIGHBORS] = {BSP_NEIGHBORS, .direction = BSP_IN, .receive = find_links},
                 [CREDITS] = {.type = BSP_INT, .combiner = BSP_SUM}},
    .aggregators = {[AVERAGE] = {BSP_REAL, BSP_SUM, .result = "average"}},
    .columns = {{"clustering", BSP_REAL, .offset = offsetof(struct state, clustering)}},
    .master = master,
};
