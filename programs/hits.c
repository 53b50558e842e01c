/* Hubs and authorities (Kleinberg, "Authoritative Sources in a Hyperlinked Environment", 1999). An authority
 * is the sum of the hubs that point to it, and a hub the sum of the authorities that it points to. The two
 * take turns, and each is scaled to sum to 1 a superstep later, when its sum is known.
 * Cost: two supersteps for each iteration, each with one message on each edge. */
#include <bsprun.h>

enum { TO_AUTHORITIES, TO_HUBS };
enum { SUM, CHANGE, ITERATIONS };

struct state {
    double hub, authority;
    double sent; /* one of the two, unscaled */
};

static double tolerance = 1e-9;
static int64_t max_iterations = 10000;

static struct { double scale; /* that makes what was sent sum to 1 */ } globals;

/* Where there are no edges, all vertices are alike. */
static void take_turn(bsp_vertex *v, struct state *state, double *score, int heard_on, int told_on) {
    double scaled = state->sent * globals.scale;
    bsp_aggregate_real(v, CHANGE, fabs(scaled - *score));
    *score = scaled;
    state->sent = bsp_superstep(v) == 0 || bsp_graph_of(v)->arcs == 0
                      ? 1
                      : bsp_message_real(v, heard_on) * globals.scale;
    bsp_aggregate_real(v, SUM, state->sent);
    bsp_broadcast_real(v, told_on, state->sent);
}

static void compute(bsp_vertex *v, struct state *state) {
    if (bsp_superstep(v) % 2 == 0)
        take_turn(v, state, &state->authority, TO_HUBS, TO_AUTHORITIES);
    else
        take_turn(v, state, &state->hub, TO_AUTHORITIES, TO_HUBS);
}

/* An iteration ends with the hubs. */
static void master(bsp_master *m) {
    globals.scale = 1 / m->totals[SUM].real;
    if (m->superstep % 2 == 0)
        return;
    int64_t iterations = m->totals[ITERATIONS].integer = m->superstep / 2;
    double change = m->totals[CHANGE].real;
    m->totals[CHANGE].real = 0;
    if (iterations > 0 && change < tolerance)
        bsp_stop(m);
    else if (iterations == max_iterations)
        bsp_fail(
            m,
            "the scores did not settle in %lld iterations: the last changed them by %.3g, and `tolerance` "
            "is %g. Raise that or `max_iterations`",
            (long long)iterations, change, tolerance);
}

BSP_PROGRAM(struct state, compute) = {
    .about = "Hubs and authorities",
    .params = {BSP_PARAM(tolerance, "stop once the L1 change of both columns is below this", .min = 0,
                         .max = INFINITY, .above_min = true),
               BSP_PARAM(max_iterations, "fail if they have not settled after this many", .min = 1,
                         .max = INFINITY)},
    .channels = {[TO_AUTHORITIES] = {BSP_REAL, BSP_SUM, .direction = BSP_OUT},
                 [TO_HUBS] = {BSP_REAL, BSP_SUM, .direction = BSP_IN}},
    .aggregators = {[SUM] = {.type = BSP_REAL, .combiner = BSP_SUM},
                    [CHANGE] = {BSP_REAL, BSP_SUM, .keep = true},
                    [ITERATIONS] = {BSP_INT, BSP_SUM, .result = "iterations"}},
    .columns = {BSP_COLUMN(struct state, hub), BSP_COLUMN(struct state, authority)},
    BSP_GLOBALS(globals),
    .master = master,
    .pure_master = true,
};
