/* The k-truss (Cohen, "Trusses: Cohesive Subgraphs for Social Network Analysis", 2008): what is left when
 * every edge in fewer than k - 2 triangles is removed, again and again.
 * Cost: for each round of removals, a superstep, a list of neighbours along each edge, and a rebuild. */
#include <bsprun.h>

enum { PEELING, LISTING };
enum { NEIGHBORS };
enum { REMOVED, EDGES };

struct edge {
    bsp_id source, target;
};

static int64_t k;

/* The lesser end of an edge judges it. */
static void judge_edges(bsp_vertex *v, void *state, const bsp_list *lists, size_t count) {
    (void)state;
    for (size_t i = 0; i < count; i++) {
        if (bsp_self(v) < lists[i].from && (int64_t)bsp_intersect(v, &lists[i]).count < k - 2) {
            bsp_remove_edge(v, lists[i].from);
            bsp_aggregate_int(v, REMOVED, 1);
        }
    }
}

static void compute(bsp_vertex *v, const char *unused) {
    (void)unused;
    if (bsp_degree(v) == 0) {
        bsp_retire(v);
    } else if (bsp_phase(v) == PEELING) {
        bsp_broadcast_neighbors(v, NEIGHBORS);
    } else {
        for (int64_t edge = 0; edge < bsp_degree(v); edge++) {
            struct edge row = {bsp_self(v), bsp_neighbor(v, edge)};
            if (row.source < row.target) {
                bsp_emit(v, &row);
                bsp_aggregate_int(v, EDGES, 1);
            }
        }
        bsp_retire(v);
    }
}

static void master(bsp_master *m) {
    if (m->phase == PEELING && m->superstep > 0 && m->totals[REMOVED].integer == 0)
        bsp_begin_phase(m, LISTING);
}

BSP_PROGRAM(char, compute) = {
    .about = "The edges of the k-truss",
    .view = BSP_UNDIRECTED | BSP_SIMPLE,
    .params = {BSP_PARAM(k, "each edge must be in k - 2 triangles", .required = true, .min = 2,
                         .max = INFINITY)},
    .channels = {[NEIGHBORS] = {BSP_NEIGHBORS, .receive = judge_edges}},
    .aggregators =
        {[REMOVED] = {.type = BSP_INT, .combiner = BSP_SUM}, [EDGES] = {BSP_INT, BSP_SUM, .result = "edges"}},
    .columns = {BSP_VERTEX_COLUMN(struct edge, source), BSP_VERTEX_COLUMN(struct edge, target)},
    .row_size = sizeof(struct edge),
    .master = master,
};
