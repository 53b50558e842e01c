/* Each vertex's arcs, or the sum of their weights. A loop is one arc, which leads both out and in.
 * Cost: one superstep, and no messages. */
#include <bsprun.h>

enum { MAX_DEGREE };
enum { BOTH, IN, OUT, WAYS };

struct state {
    bsp_number degrees[WAYS];
};

static bool weighted;

static double weight_of(bsp_edge_list edges) {
    double sum = 0;
    for (size_t i = 0; i < edges.count; i++)
        sum += edges.weights[i];
    return sum;
}

static void compute(bsp_vertex *v, struct state *state) {
    bool directed = bsp_graph_of(v)->directed;
    if (weighted) {
        double out = weight_of(bsp_edges(v, BSP_OUT)), in = directed ? weight_of(bsp_edges(v, BSP_IN)) : out;
        *state = (struct state){{{.real = directed ? in + out : out}, {.real = in}, {.real = out}}};
        bsp_aggregate_real(v, MAX_DEGREE, state->degrees[BOTH].real);
    } else {
        int64_t out = bsp_degree(v), in = bsp_in_degree(v);
        *state = (struct state){{{directed ? in + out : out}, {in}, {out}}};
        bsp_aggregate_int(v, MAX_DEGREE, state->degrees[BOTH].integer);
    }
    bsp_retire(v);
}

static void setup(bsp_master *m) {
    if (!weighted)
        return;
    m->program->view = BSP_WEIGHTED;
    m->program->aggregators[MAX_DEGREE].type = BSP_REAL;
    for (int way = 0; way < WAYS; way++)
        m->program->columns[way].type = BSP_REAL;
}

BSP_PROGRAM(struct state, compute) = {
    .about = "Each vertex's degree, in-degree and out-degree",
    .params = {BSP_PARAM(weighted, "sum the edges' weights, and do not count them")},
    .aggregators = {[MAX_DEGREE] = {BSP_INT, BSP_MAX, .result = "max_degree"}},
    .columns = {{"degree", BSP_INT, offsetof(struct state, degrees[BOTH])},
                {"in_degree", BSP_INT, offsetof(struct state, degrees[IN])},
                {"out_degree", BSP_INT, offsetof(struct state, degrees[OUT])}},
    .setup = setup,
};
