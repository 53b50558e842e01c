/* Communities by synchronous label propagation (Raghavan, Albert and Kumara, "Near linear time algorithm to
 * detect community structures in large-scale networks", 2007), as LDBC Graphalytics fixes it: a vertex takes
 * the commonest label on its in- and out-edges, and of those the least.
 * Once few labels move, a vertex votes again only when a neighbour has taken another label than its own.
 * Cost: a superstep for each iteration, in which a vertex that votes reads its edges, and two more to count.
 */
#include <bsprun.h>

enum { VOTING, COUNTING };
enum { LABELS, IN_USE };
enum { COMMUNITIES, MOVED };

static int64_t iterations = 10;

static struct { bool calm; } globals;

static bsp_id elect(bsp_vertex *v) {
    bsp_groups near = bsp_near_groups(v, LABELS);
    double most = near.own->weight;
    bsp_id best = near.own->label;
    for (const bsp_group *other = near.others; other < near.others + near.count; other++) {
        best ^= (best ^ other->label) &
                -(bsp_id)((other->weight > most) | ((other->weight == most) & (other->label < best)));
        most = other->weight > most ? other->weight : most;
    }
    return best;
}

static void vote(bsp_vertex *v, bsp_id *label) {
    bsp_id before = bsp_superstep(v) == 0 ? bsp_self(v) : *label;
    *label = iterations > 0 ? elect(v) : before;
    if (globals.calm)
        bsp_halt(v);
    if (*label == before || bsp_superstep(v) + 1 == iterations)
        return;
    globals.calm ? bsp_move(v, LABELS, *label, 0) : bsp_join(v, LABELS, *label, 0);
    bsp_aggregate_int(v, MOVED, 1);
}

static void compute(bsp_vertex *v, bsp_id *label) {
    if (bsp_phase(v) == VOTING) {
        vote(v, label);
        return;
    }
    bsp_phase_step(v) == 0 ? bsp_send_signal(v, IN_USE, *label) : bsp_aggregate_int(v, COMMUNITIES, 1);
    bsp_halt(v);
}

static void master(bsp_master *m) {
    globals.calm |= 4 * m->totals[MOVED].integer < m->graph->vertices;
    if (m->phase == VOTING && m->totals[MOVED].integer == 0)
        bsp_begin_phase(m, COUNTING);
}

BSP_PROGRAM(bsp_id, compute) = {
    .about = "Communities by label propagation",
    .params = {BSP_PARAM(iterations, "how often the labels move", .min = 0, .max = INFINITY)},
    .channels = {[LABELS] = {BSP_GROUPS, .direction = BSP_BOTH}, [IN_USE] = {.type = BSP_SIGNAL}},
    .aggregators = {[COMMUNITIES] = {BSP_INT, BSP_SUM, .result = "communities"},
                    [MOVED] = {.type = BSP_INT, .combiner = BSP_SUM}},
    .columns = {{.name = "community", .type = BSP_VERTEX}},
    BSP_GLOBALS(globals),
    .master = master,
    .pure_master = true,
};
