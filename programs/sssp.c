/* Shortest paths from one source by delta-stepping (Meyer and Sanders, "Delta-stepping: a parallelizable
 * shortest path algorithm", 2003): a vertex tells of its distance only when its bucket, of width delta, is
 * the nearest one. Narrow buckets cost supersteps, and wide ones make vertices tell again, so the master
 * widens and narrows them by what it sees of both. For routes, a breadth-first search then follows the
 * edges that lie on shortest paths, and a `target` asks its way back, parent by parent.
 * Cost: a few supersteps for each bucket in use, and a few messages on each edge. Routes add a superstep
 * for each edge of the longest, and a message on each edge. */
#include <bsprun.h>

enum { MEASURING, ROUTING };
enum { OFFERS, ROUTES, PARENT_OF };
enum { REACHED, SENT, SENT_AGAIN, DISTANCE, PATH };
enum { DISTANCE_COLUMN, PARENT_COLUMN };

/* A superstep costs about as much as this many offers. One of THICK offers gains nothing from more. */
enum { SUPERSTEP = 256, THICK = 16384 };

/* A vertex's state, and also what it offers to the next on a route. */
struct route {
    double distance;
    bsp_id parent;
};

static bsp_id source, target;
static bool parents, has_target;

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

static void measure(bsp_vertex *v, double *distance) {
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
        *distance <= globals.settled && !BSP_RARELY(parents || has_target) ? bsp_retire(v) : bsp_halt(v);
    } else {
        bsp_defer(v, (union key){bucket_of(*distance)}.priority);
    }
}

static void keep_shortest(void *into, const void *message) {
    struct route *a = into;
    const struct route *b = message;
    if (b->distance < a->distance || (b->distance == a->distance && b->parent < a->parent))
        *a = *b;
}

static void walk_back(bsp_vertex *v, bsp_id reached) {
    bsp_append_int(v, PATH, -bsp_superstep(v), reached);
    reached == source ? bsp_retire(v) : bsp_ask(v, PARENT_OF, reached);
}

/* The first offer of its own distance has come over the fewest edges. */
static void route(bsp_vertex *v, struct route *state) {
    if (has_target && bsp_received(v, PARENT_OF)) {
        walk_back(v, bsp_message_int(v, PARENT_OF));
        return;
    }
    const struct route *offer =
        bsp_self(v) == source ? &(struct route){0, source} : bsp_message_struct(v, ROUTES, struct route);
    if (!offer || offer->distance != state->distance || state->distance == INFINITY) {
        bsp_halt(v);
        return;
    }
    state->parent = offer->parent;
    bsp_broadcast_struct(v, ROUTES, (&(struct route){state->distance, bsp_self(v)}));
    if (has_target && bsp_self(v) == target) {
        bsp_aggregate_real(v, DISTANCE, state->distance);
        walk_back(v, target);
    } else {
        bsp_retire(v);
    }
}

static void compute(bsp_vertex *v, struct route *state) {
    BSP_RARELY(bsp_phase(v) == ROUTING) ? route(v, state) : measure(v, &state->distance);
}

static bool is_reached(const void *row) {
    return ((const struct route *)row)->distance != INFINITY;
}

static void setup(bsp_master *m) {
    bsp_program *program = m->program;
    if (parents || has_target) {
        program->channels[ROUTES] = (bsp_channel){BSP_STRUCT, .weight = BSP_ADD_WEIGHT,
                                                  .size = sizeof(struct route), .combine = keep_shortest};
        program->state_size = sizeof(struct route);
    }
    if (parents)
        program->columns[PARENT_COLUMN] =
            (bsp_column)BSP_VERTEX_COLUMN(struct route, parent, .present = is_reached);
    if (has_target) {
        program->channels[PARENT_OF] =
            (bsp_channel){BSP_VERTEX, .lookup = true, .offset = offsetof(struct route, parent)};
        program->aggregators[DISTANCE] = (bsp_aggregator){BSP_REAL, BSP_MIN, .result = "distance"};
        program->aggregators[PATH] = (bsp_aggregator){BSP_LIST, .result = "path", .item = BSP_VERTEX};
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
    if (m->phase == ROUTING)
        return;
    if (m->quiet && (parents || has_target)) {
        bsp_begin_phase(m, ROUTING);
    } else if (m->idle && !m->quiet) {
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

BSP_PROGRAM(struct route, compute) = {
    .about = "Shortest paths: each vertex's distance from a source",
    .view = BSP_NONNEGATIVE,
    .params = {BSP_VERTEX_PARAM(source, "the vertex to start from", .required = true),
               BSP_PARAM(parents, "add the column `parent`: the vertex before, on the route from the source"),
               BSP_VERTEX_PARAM(target, "add the results `distance` and `path`, to this vertex",
                                .given = &has_target)},
    .channels = {[OFFERS] = {BSP_REAL, BSP_MIN, .weight = BSP_ADD_WEIGHT, .improving = true}},
    .aggregators = {[REACHED] = {BSP_INT, BSP_SUM, .result = "reached"},
                    [SENT] = {BSP_INT, BSP_SUM, .keep = true},
                    [SENT_AGAIN] = {BSP_INT, BSP_SUM, .keep = true}},
    .columns = {[DISTANCE_COLUMN] = BSP_COLUMN(struct route, distance)},
    .state_size = offsetof(struct route, parent),
    BSP_GLOBALS(globals),
    .setup = setup,
    .start = start,
    .master = master,
    .pure_master = true,
};
