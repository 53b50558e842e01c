/* Betweenness centrality (Brandes, "A Faster Algorithm for Betweenness Centrality", 2001). From each source
 * a search counts the shortest paths, and then the levels wake from the deepest up and pass on their
 * dependencies. Where the counts near the end of a double's range, they travel with an exponent of their own.
 * Cost: for each source, two supersteps for each level, four turns for each vertex that it reaches, and at
 * most two messages on each edge. */
#include <bsprun.h>

enum { CHOOSING, DESCENDING, ASCENDING, CLEARING };
enum { PATHS, SHARES, WIDE_PATHS, WIDE_SHARES };
enum { SOURCES, DEEPEST, NEAR_OVERFLOW };

/* Leaves room for two more levels of any degree. */
#define MANY_PATHS 0x1p800

/* The number mantissa * 2^exponent. */
struct wide {
    double mantissa;
    int exponent;
};

struct state {
    double betweenness;
    double paths; /* times 2^exponent */
    int exponent;
    int32_t depth;
};

static bsp_ids sources;
static int64_t samples, seed = 1;
static bool has_sources, has_samples;

/* A phase would wake every vertex. Here, those that a search has reached defer with its source's key, which
 * is the least in use, and so they alone wake for its next stage. */
static struct {
    int64_t stage, began; /* and its first superstep */
    int64_t key;          /* unless they are listed, the sources come in order of bsp_shuffle */
    bool wide, last;
} globals;

static void add_wide(void *into, const void *message) {
    struct wide *sum = into;
    const struct wide *term = message;
    int exponent = sum->exponent > term->exponent ? sum->exponent : term->exponent;
    sum->mantissa =
        ldexp(sum->mantissa, sum->exponent - exponent) + ldexp(term->mantissa, term->exponent - exponent);
    sum->exponent = exponent;
}

static void broadcast(bsp_vertex *v, int channel, int wide_channel, double mantissa, int exponent) {
    if (!BSP_RARELY(globals.wide)) {
        bsp_broadcast_real(v, channel, mantissa);
        return;
    }
    struct wide number = {0, 0};
    number.mantissa = frexp(mantissa, &number.exponent);
    number.exponent += exponent;
    bsp_broadcast_struct(v, wide_channel, &number);
}

static struct wide sum_of(const bsp_vertex *v, int channel, int wide_channel) {
    const struct wide *sum =
        BSP_RARELY(globals.wide) ? bsp_message_struct(v, wide_channel, struct wide) : NULL;
    return sum ? *sum : (struct wide){bsp_message_real(v, channel), 0};
}

static void await_next_stage(bsp_vertex *v) {
    bsp_defer(v, globals.key);
    bsp_ignore_messages(v);
}

/* A key that is far off is rounded down for now, since vertices that defer alike cost less. */
static void stand_for_source(bsp_vertex *v) {
    enum { ROUNDED_BITS = 56 };
    int64_t key = has_sources ? 0 : bsp_shuffle(seed, bsp_self(v)),
            rounded = key & -(INT64_C(1) << ROUNDED_BITS);
    if (has_sources || (globals.stage != CHOOSING && key <= globals.key))
        bsp_halt(v);
    else
        bsp_defer(v, rounded > globals.key ? rounded : key);
}

static void descend(bsp_vertex *v, struct state *state) {
    state->depth = (int32_t)(bsp_superstep(v) - globals.began);
    if (BSP_RARELY(state->depth == 0)) {
        if (!has_sources && bsp_shuffle(seed, bsp_self(v)) != globals.key) {
            stand_for_source(v);
            return;
        }
        bsp_aggregate_int(v, SOURCES, 1);
    }
    struct wide paths = state->depth == 0 ? (struct wide){1, 0} : sum_of(v, PATHS, WIDE_PATHS);
    state->paths = paths.mantissa;
    state->exponent = paths.exponent;
    if (BSP_RARELY(paths.mantissa > MANY_PATHS))
        bsp_aggregate_int(v, NEAR_OVERFLOW, 1);
    bsp_aggregate_int(v, DEEPEST, state->depth);
    broadcast(v, PATHS, WIDE_PATHS, paths.mantissa, paths.exponent);
    await_next_stage(v);
}

/* No edge skips a level, so all that a vertex hears before its turn comes from the level below its own. In a
 * directed graph, shares also come to vertices that the search has not reached. */
static void ascend(bsp_vertex *v, struct state *state) {
    int64_t turn = globals.began + bsp_total_int(v, DEEPEST) - state->depth;
    if (state->paths == 0) {
        stand_for_source(v);
        return;
    }
    if (state->depth > 0 && turn > bsp_superstep(v)) {
        bsp_sleep_until(v, turn);
        return;
    }
    globals.last ? bsp_retire(v) : await_next_stage(v);
    if (state->depth == 0)
        return;
    struct wide shares = sum_of(v, SHARES, WIDE_SHARES);
    double dependency = state->paths * shares.mantissa;
    if (BSP_RARELY(globals.wide))
        dependency = ldexp(dependency, state->exponent + shares.exponent);
    state->betweenness += bsp_graph_of(v)->directed ? dependency : dependency / 2;
    if (state->depth > 1)
        broadcast(v, SHARES, WIDE_SHARES, (1 + dependency) / state->paths, -state->exponent);
}

static void compute(bsp_vertex *v, struct state *state) {
    if (globals.stage == DESCENDING) {
        descend(v, state);
    } else if (globals.stage == ASCENDING) {
        ascend(v, state);
    } else {
        if (globals.stage == CLEARING)
            state->paths = 0;
        stand_for_source(v);
    }
}

static void setup(bsp_master *m) {
    if (has_sources && has_samples)
        bsp_reject(m, "give `sources` or `samples`, not both");
}

static int64_t sources_wanted(const bsp_graph *graph) {
    if (has_sources)
        return (int64_t)sources.count;
    return has_samples && samples < graph->vertices ? samples : graph->vertices;
}

static void begin_stage(bsp_master *m, int64_t stage) {
    globals.stage = stage;
    globals.began = m->superstep + 1;
}

static void begin_next_source(bsp_master *m) {
    if (has_sources)
        bsp_wake(m, sources.ids[m->totals[SOURCES].integer]);
    else
        globals.key = m->next_priority;
    globals.wide = false;
    m->totals[DEEPEST].integer = -1;
    begin_stage(m, DESCENDING);
}

static void start(bsp_master *m) {
    (void)m;
    globals.key = INT64_MIN;
}

/* A rounded key leads to a descent without a source. */
static void master(bsp_master *m) {
    int64_t deepest = m->totals[DEEPEST].integer;
    globals.wide = globals.wide || m->totals[NEAR_OVERFLOW].integer;
    globals.last = m->totals[SOURCES].integer == sources_wanted(m->graph);
    if (!m->idle)
        return;
    if (globals.stage == DESCENDING && deepest > 1)
        begin_stage(m, ASCENDING);
    else if (globals.last)
        bsp_stop(m);
    else if (globals.stage == ASCENDING || (globals.stage == DESCENDING && deepest >= 0))
        begin_stage(m, CLEARING);
    else
        begin_next_source(m);
}

BSP_PROGRAM(struct state, compute) = {
    .about = "Betweenness centrality: from all sources, from some, or from a sample",
    .params = {BSP_PARAM(sources, "count the paths from these vertices only", .given = &has_sources),
               BSP_PARAM(samples, "count the paths from this many random vertices only",
                         .given = &has_samples, .min = 1, .max = INFINITY),
               BSP_PARAM(seed, "chooses the sample")},
    .channels = {[PATHS] = {BSP_REAL, BSP_SUM, .direction = BSP_OUT},
                 [SHARES] = {BSP_REAL, BSP_SUM, .direction = BSP_IN},
                 [WIDE_PATHS] = {BSP_STRUCT, .direction = BSP_OUT, .size = sizeof(struct wide),
                                 .combine = add_wide},
                 [WIDE_SHARES] = {BSP_STRUCT, .direction = BSP_IN, .size = sizeof(struct wide),
                                  .combine = add_wide}},
    .aggregators = {[SOURCES] = {BSP_INT, BSP_SUM, .result = "sources"},
                    [DEEPEST] = {BSP_INT, BSP_MAX, .keep = true},
                    [NEAR_OVERFLOW] = {.type = BSP_INT, .combiner = BSP_OR}},
    .columns = {BSP_COLUMN(struct state, betweenness)},
    BSP_GLOBALS(globals),
    .setup = setup,
    .start = start,
    .master = master,
    .pure_master = true,
};
