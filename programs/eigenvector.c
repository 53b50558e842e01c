/* Eigenvector centrality along in-edges (Bonacich, "Power and Centrality: A Family of Measures", 1987), by
 * powers of A + I, which settle on a bipartite graph too. A vector's length is known a superstep later, so
 * it travels unscaled. Weights are measured in a unit of their own size, which leaves the eigenvector as
 * it is: beside far smaller or greater ones, I would be all or nothing.
 * Cost: a superstep for each iteration, with one message on each edge. */
#include <bsprun.h>

enum { SCORES };
enum { SQUARES, CHANGE, ITERATIONS };

struct state {
    double eigenvector;
    double next; /* unscaled */
};

static double tolerance = 1e-9;
static int64_t max_iterations = 10000;
static bool weighted;

static struct {
    double unit;  /* of the weights */
    double scale; /* that gives `next` a length of 1 */
} globals;

static void compute(bsp_vertex *v, struct state *state) {
    double score = state->next * globals.scale;
    bsp_aggregate_real(v, CHANGE, fabs(score - state->eigenvector));
    state->eigenvector = score;
    state->next =
        bsp_superstep(v) == 0 ? 1 : score + bsp_message_real(v, SCORES) / globals.unit * globals.scale;
    bsp_aggregate_real(v, SQUARES, state->next * state->next);
    bsp_broadcast_real(v, SCORES, state->next);
}

static void setup(bsp_master *m) {
    if (weighted) {
        m->program->view = BSP_NONNEGATIVE;
        m->program->channels[SCORES].weight = BSP_MULTIPLY_WEIGHT;
    }
}

/* An undirected graph's eigenvalue is at least its greatest weight. */
static void start(bsp_master *m) {
    double unit = m->graph->directed ? m->graph->mean_weight : m->graph->greatest_weight;
    globals.unit = unit > 0 ? unit : 1;
}

static void master(bsp_master *m) {
    int64_t iterations = m->totals[ITERATIONS].integer = m->superstep > 0 ? m->superstep - 1 : 0;
    double change = m->totals[CHANGE].real;
    globals.scale = 1 / sqrt(m->totals[SQUARES].real);
    if (m->graph->vertices == 0 || (iterations > 0 && change < tolerance))
        bsp_stop(m);
    else if (!isfinite(m->totals[SQUARES].real))
        bsp_reject(m, "weights of up to %g make the scores overflow; scale them down",
                   m->graph->greatest_weight);
    else if (iterations == max_iterations)
        bsp_fail(
            m,
            "the scores did not settle in %lld iterations: the last changed them by %.3g, and `tolerance` "
            "is %g. Raise that or `max_iterations`%s",
            (long long)iterations, change, tolerance,
            m->graph->directed ? ". The graph was read as directed: if it is not, set "
                                 "dataset.directed=false; if it has few cycles, pagerank suits better"
                               : "");
}

BSP_PROGRAM(struct state, compute) = {
    .about = "Eigenvector centrality",
    .params = {BSP_PARAM(tolerance, "stop once the L1 change is below this", .min = 0, .max = INFINITY,
                         .above_min = true),
               BSP_PARAM(max_iterations, "fail if it has not settled after this many", .min = 1,
                         .max = INFINITY),
               BSP_PARAM(weighted, "multiply by the edges' weights")},
    .channels = {[SCORES] = {.type = BSP_REAL, .combiner = BSP_SUM}},
    .aggregators = {[SQUARES] = {.type = BSP_REAL, .combiner = BSP_SUM},
                    [CHANGE] = {.type = BSP_REAL, .combiner = BSP_SUM},
                    [ITERATIONS] = {BSP_INT, BSP_SUM, .result = "iterations"}},
    .columns = {BSP_COLUMN(struct state, eigenvector)},
    BSP_GLOBALS(globals),
    .setup = setup,
    .start = start,
    .master = master,
    .pure_master = true,
};
