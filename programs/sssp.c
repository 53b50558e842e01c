/* Shortest paths from one source by delta-stepping (Meyer and Sanders, "Delta-stepping: a parallelizable
 * shortest path algorithm", 2003): a vertex tells of its distance only when its bucket, of width delta, is
 * the nearest one. Narrow buckets cost supersteps, and wide ones make vertices tell again, so the master
 * widens and narrows them by what it sees of both.
 * Cost: a few supersteps for each bucket in use, and a few messages on each edge. */
#include <bsprun.h>

enum { OFFERS };
enum { REACHED, SENT, SENT_AGAIN };

/* A superstep costs about as much as this many offers. One of THICK offers gains nothing from more. */
enum { SUPERSTEP = 256, THICK = 16384 };

static bsp_id source;

static struct {
    double delta, per_delta; /* a power of two, and its inverse */
    double widest;
    double floor, horizon; /* the present bucket; no later offer is below it */
    double settled;        /* nor below this, since it comes over an edge */
    int64_t supersteps;    /* that the bucket has had */
} globals;

/* The bits of a real that is not negative order as it does. */
union key {
    double real;
    int64_t priority;
};

static double bucket_of(double distance) {
    double bucket = distance * globals.per_delta;
    return bucket < 0x1p52 ? (double)(int64_t)bucket * globals.delta : distance;
}

/* An offer that goes back the way it came is no use. */
static bool is_dead_end(const bsp_vertex *v, double distance) {
    return bsp_degree(v) <= !bsp_graph_of(v)->directed && distance > 0;
}

static void compute(bsp_vertex *v, double *distance) {
    double before = bsp_superstep(v) == 0 ? INFINITY : *distance, offer = bsp_message_real(v, OFFERS);
    if (bsp_superstep(v) == 0 && bsp_self(v) == source)
        offer = 0;
    *distance = offer < before ? offer : before;
    bsp_aggregate_int(v, REACHED, (before == INFINITY) & (offer < before));
    if (*distance == INFINITY || is_dead_end(v, *distance)) {
        bsp_halt(v);
    } else if (*distance < globals.horizon) {
        bsp_broadcast_real(v, OFFERS, *distance);
        bsp_aggregate_int(v, SENT, bsp_degree(v));
        bsp_aggregate_int(v, SENT_AGAIN, bsp_degree(v) * ((offer < before) & (before < globals.horizon)));
        *distance <= globals.settled ? bsp_retire(v) : bsp_halt(v);
    } else {
        bsp_defer(v, (union key){bucket_of(*distance)}.priority);
    }
}

static void open_bucket(bsp_master *m, double floor, double delta) {
    globals.delta = ldexp(1, ilogb(fmax(fmin(delta, globals.widest),
                                        fmax(m->graph->least_weight, fmax(floor * 0x1p-52, 0x1p-1000)))));
    globals.per_delta = 1 / globals.delta;
    globals.floor = floor;
    globals.horizon = fmax(bucket_of(floor) + globals.delta, nextafter(floor, INFINITY));
    globals.settled = floor + m->graph->least_weight;
    globals.supersteps = m->totals[SENT].integer = m->totals[SENT_AGAIN].integer = 0;
}

/* Where all edges weigh the same, a vertex's first offer is its best. */
static void start(bsp_master *m) {
    const bsp_graph *graph = m->graph;
    globals.widest =
        fmin(graph->mean_weight * 400 / pow((double)graph->arcs / (double)graph->vertices, 2), 0x1p1000);
    open_bucket(m, 0, graph->least_weight > 0 ? 0 : globals.widest * 0x1p-30);
    if (graph->least_weight == graph->greatest_weight)
        globals.horizon = globals.settled = INFINITY;
}

static void master(bsp_master *m) {
    int64_t sent = m->totals[SENT].integer, again = m->totals[SENT_AGAIN].integer,
            steps = ++globals.supersteps;
    if (m->idle && !m->quiet) {
        bool wasteful = 3 * again > sent || again > 2 * steps * SUPERSTEP;
        bool thin = 6 * again <= sent && 2 * again < steps * SUPERSTEP && sent < steps * THICK;
        open_bucket(m, (union key){.priority = m->next_priority}.real,
                    globals.delta * (wasteful ? 0.5
                                     : thin   ? 2
                                              : 1));
        bsp_wake_deferred(m, (union key){globals.horizon}.priority - 1);
    } else if (again > SUPERSTEP && (2 * again > sent || again > 16 * steps * SUPERSTEP)) {
        open_bucket(m, globals.floor, globals.delta / 4);
    }
}

BSP_PROGRAM(double, compute) = {
    .about = "Shortest paths: each vertex's distance from a source",
    .view = BSP_NONNEGATIVE,
    .params = {BSP_VERTEX_PARAM(source, "the vertex to start from", .required = true)},
    .channels = {[OFFERS] = {BSP_REAL, BSP_MIN, .weight = BSP_ADD_WEIGHT, .improving = true}},
    .aggregators = {[REACHED] = {BSP_INT, BSP_SUM, .result = "reached"},
                    [SENT] = {BSP_INT, BSP_SUM, .keep = true},
                    [SENT_AGAIN] = {BSP_INT, BSP_SUM, .keep = true}},
    .columns = {{.name = "distance", .type = BSP_REAL}},
    BSP_GLOBALS(globals),
    .start = start,
    .master = master,
    .pure_master = true,
};
