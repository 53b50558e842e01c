/* PageRank by power iteration (Page, Brin, Motwani and Winograd, "The PageRank Citation Ranking", 1999).
 * The rank of sinks and the random jump go to all vertices alike, or to `sources`.
 * Cost: a superstep for each iteration, with one message on each edge. */
#include <bsprun.h>

enum { SHARES };
enum { SUNK, CHANGE, ITERATIONS };

static double damping = 0.85, tolerance = 1e-9;
static int64_t iterations, last_iteration;
static bsp_ids sources;
static bool weighted, has_iterations, has_tolerance, has_sources;

static struct { double jump; /* what each target of the jump gets in this iteration */ } globals;

static void share(bsp_vertex *v, double rank) {
    double out = BSP_RARELY(weighted) ? bsp_out_weight(v) : (double)bsp_degree(v);
    if (BSP_RARELY(out == 0))
        bsp_aggregate_real(v, SUNK, rank);
    else if (BSP_RARELY(weighted) && !isnormal(out))
        bsp_reject(v, "the weights of its edges sum to %g, which no rank can be divided by", out);
    else
        bsp_broadcast_real(v, SHARES, rank / out);
}

static void compute(bsp_vertex *v, double *rank) {
    bool is_target = !BSP_RARELY(has_sources) || bsp_superstep(v) == 0 || bsp_contains(sources, bsp_self(v));
    double next = (is_target ? globals.jump : 0) + damping * bsp_message_real(v, SHARES);
    if (has_tolerance)
        bsp_aggregate_real(v, CHANGE, fabs(next - *rank));
    *rank = next;
    if (!BSP_RARELY(bsp_superstep(v) == last_iteration))
        share(v, next);
}

static void setup(bsp_master *m) {
    last_iteration = has_iterations ? iterations : BSP_INFINITE;
    has_tolerance = has_tolerance || !has_iterations;
    if (damping == 1 && !has_iterations)
        bsp_reject(m, "with a damping of 1 the ranks need not converge: give `iterations`");
    if (weighted) {
        m->program->view = BSP_NONNEGATIVE;
        m->program->channels[SHARES].weight = BSP_MULTIPLY_WEIGHT;
    }
}

static void start(bsp_master *m) {
    if (has_sources && sources.count == 0)
        bsp_reject(m, "`sources` is empty: expected at least one vertex");
    globals.jump = 1 / (double)m->graph->vertices;
}

/* Iteration k changes the ranks by at most 2 damping^(k - 1). Any more is rounding, which never settles. */
static bool has_converged(const bsp_master *m) {
    return m->superstep > 0 &&
           fmin(m->totals[CHANGE].real, 2 * pow(damping, (double)m->superstep - 1)) < tolerance;
}

static void master(bsp_master *m) {
    double targets = has_sources ? (double)sources.count : (double)m->graph->vertices;
    globals.jump = (1 - damping + damping * m->totals[SUNK].real) / targets;
    m->totals[ITERATIONS].integer = m->superstep;
    if ((has_iterations && m->superstep == iterations) || (has_tolerance && has_converged(m)))
        bsp_stop(m);
}

BSP_PROGRAM(double, compute) = {
    .about = "PageRank: plain, weighted or personalised",
    .params = {BSP_PARAM(damping, "the chance of following an edge", .min = 0, .max = 1),
               BSP_PARAM(iterations, "stop after this many", .given = &has_iterations, .min = 0,
                         .max = INFINITY),
               BSP_PARAM(tolerance, "stop once the L1 change is below this; 1e-9 without `iterations`",
                         .given = &has_tolerance, .min = 0, .max = INFINITY, .above_min = true),
               BSP_PARAM(weighted, "follow edges in proportion to their weights"),
               BSP_PARAM(sources, "jump to these vertices only", .given = &has_sources)},
    .channels = {[SHARES] = {.type = BSP_REAL, .combiner = BSP_SUM}},
    .aggregators = {[SUNK] = {.type = BSP_REAL, .combiner = BSP_SUM},
                    [CHANGE] = {.type = BSP_REAL, .combiner = BSP_SUM},
                    [ITERATIONS] = {BSP_INT, BSP_SUM, .result = "iterations"}},
    .columns = {{.name = "rank", .type = BSP_REAL}},
    BSP_GLOBALS(globals),
    .setup = setup,
    .start = start,
    .master = master,
    .pure_master = true,
};
