/* The local clustering coefficient (Watts and Strogatz, "Collective dynamics of 'small-world' networks",
 * 1998; for a directed graph, LDBC Graphalytics' rule). Triangles are found as in triangles.c, and each
 * corner is credited with the arcs on the side across from it: one, or two where they run both ways.
 * Cost: two supersteps and O(m^1.5) work; a list goes to a rank once, and one sum each way on an edge. */
#include <bsprun.h>

enum { NEIGHBORS, CREDITS };
enum { AVERAGE };

struct state {
    int64_t links; /* the edges, or arcs, among its neighbours */
    double clustering;
};

/* Credits the greatest corner of each triangle, by its edge, and the least, which sent the list. */
static int64_t credit(bsp_vertex *v, const bsp_list *list, int64_t *credits, const double *arcs) {
    bsp_common common = bsp_intersect(v, list);
    int64_t own = 0, senders = 0;
    for (size_t k = 0; k < common.count; k++) {
        credits[common.edges[k]] += (int64_t)common.sender_weight;
        senders += arcs ? (int64_t)arcs[common.edges[k]] : 1;
        own += arcs ? (int64_t)common.weights[k] : 1;
    }
    if (senders)
        bsp_send_int(v, CREDITS, list->from, senders);
    return own;
}

static void find_links(bsp_vertex *v, void *state, const bsp_list *lists, size_t count) {
    size_t degree = (size_t)bsp_degree(v);
    if (degree == 0)
        return;
    const double *arcs = bsp_graph_of(v)->directed ? bsp_edges(v, BSP_OUT).weights : NULL;
    int64_t *credits = bsp_scratch(v, degree * sizeof *credits);
    for (size_t i = 0; i < count; i++)
        ((struct state *)state)->links += credit(v, &lists[i], credits, arcs);
    for (size_t edge = 0; edge < degree; edge++)
        if (credits[edge])
            bsp_send_int(v, CREDITS, bsp_neighbor(v, (int64_t)edge), credits[edge]);
}

static void compute(bsp_vertex *v, struct state *state) {
    if (bsp_superstep(v) == 0) {
        if (bsp_degree(v) > 1)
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
    .channels = {[NEIGHBORS] = {BSP_NEIGHBORS, .receive = find_links},
                 [CREDITS] = {.type = BSP_INT, .combiner = BSP_SUM}},
    .aggregators = {[AVERAGE] = {BSP_REAL, BSP_SUM, .result = "average"}},
    .columns = {{"clustering", BSP_REAL, .offset = offsetof(struct state, clustering)}},
    .master = master,
};
