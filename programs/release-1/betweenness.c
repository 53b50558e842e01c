/* Betweenness centrality (Brandes, "A Faster Algorithm for Betweenness Centrality", 2001). From each source
 * a search counts the shortest paths, and then the levels wake from the deepest up and pass on their
 * dependencies. Where the counts near the end of a double's range, they travel with an exponent of their own.
 * Cost: for each source, two supersteps for each level, and at most two messages on each edge. */
#include <bsprun.h>

enum { CHOOSING, DESCENDING, ASCENDING };
enum { PATHS, SHARES, WIDE_PATHS, WIDE_SHARES };
enum { SOURCES, NEXT_KEY, DEEPEST, NEAR_OVERFLOW };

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
    int32_t depth; /* 0 at the source, and where it does not reach */
};

static bsp_ids sources;
static int64_t samples, seed = 1;
static bool has_sources, has_samples;

static struct {
    bsp_id source;
    int64_t key; /* unless they are listed, the sources come in order of bsp_shuffle */
    bool wide;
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
    if (!globals.wide) {
        bsp_broadcast_real(v, channel, mantissa);
        return;
    }
    struct wide number = {0, 0};
    number.mantissa = frexp(mantissa, &number.exponent);
    number.exponent += exponent;
    bsp_broadcast_struct(v, wide_channel, &number);
}

static struct wide sum_of(const bsp_vertex *v, int channel, int wide_channel) {
    const struct wide *sum = globals.wide ? bsp_message_struct(v, wide_channel, struct wide) : NULL;
    return sum ? *sum : (struct wide){bsp_message_real(v, channel), 0};
}

static void stand_for_source(bsp_vertex *v) {
    if (has_sources)
        return;
    int64_t key = bsp_shuffle(seed, bsp_self(v));
    if (bsp_phase(v) == CHOOSING || key > globals.key)
        bsp_aggregate_int(v, NEXT_KEY, key);
}

static void descend(bsp_vertex *v, struct state *state) {
    state->depth = (int32_t)bsp_phase_step(v);
    if (state->depth == 0) {
        stand_for_source(v);
        if (bsp_self(v) != globals.source)
            return;
    }
    struct wide paths = state->depth == 0 ? (struct wide){1, 0} : sum_of(v, PATHS, WIDE_PATHS);
    state->paths = paths.mantissa;
    state->exponent = paths.exponent;
    if (paths.mantissa > MANY_PATHS)
        bsp_aggregate_int(v, NEAR_OVERFLOW, 1);
    bsp_aggregate_int(v, DEEPEST, state->depth);
    broadcast(v, PATHS, WIDE_PATHS, paths.mantissa, paths.exponent);
    bsp_ignore_messages(v);
}

/* No edge skips a level, so all that a vertex hears before its turn comes from the level below its own. */
static void ascend(bsp_vertex *v, struct state *state) {
    int64_t wait = bsp_total_int(v, DEEPEST) - state->depth - bsp_phase_step(v);
    if (state->depth > 0 && wait > 0) {
        bsp_sleep_until(v, bsp_superstep(v) + wait);
        return;
    }
    bsp_ignore_messages(v);
    if (state->depth == 0)
        return;
    struct wide shares = sum_of(v, SHARES, WIDE_SHARES);
    double dependency = state->paths * shares.mantissa;
    if (globals.wide)
        dependency = ldexp(dependency, state->exponent + shares.exponent);
    state->betweenness += bsp_graph_of(v)->directed ? dependency : dependency / 2;
    if (state->depth > 1)
        broadcast(v, SHARES, WIDE_SHARES, (1 + dependency) / state->paths, -state->exponent);
}

static void compute(bsp_vertex *v, struct state *state) {
    bsp_halt(v);
    if (bsp_phase(v) == DESCENDING)
        descend(v, state);
    else if (bsp_phase(v) == ASCENDING)
        ascend(v, state);
    else
        stand_for_source(v);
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

static void begin_next_source(bsp_master *m) {
    globals.key = m->totals[NEXT_KEY].integer;
    globals.source = has_sources ? sources.ids[m->totals[SOURCES].integer] : bsp_unshuffle(seed, globals.key);
    globals.wide = false;
    m->totals[SOURCES].integer++;
    m->totals[NEXT_KEY].integer = INT64_MAX;
    m->totals[DEEPEST].integer = 0;
    bsp_begin_phase(m, DESCENDING);
}

static void master(bsp_master *m) {
    globals.wide = globals.wide || m->totals[NEAR_OVERFLOW].integer;
    if (!m->quiet)
        return;
    if (m->phase == DESCENDING && m->totals[DEEPEST].integer > 1)
        bsp_begin_phase(m, ASCENDING);
    else if (m->totals[SOURCES].integer < sources_wanted(m->graph))
        begin_next_source(m);
}

BSP_PROGRAM(struct state, compute) = {
    .about = "Betweenness centrality: from all sources, from some, or from a sample",
    .params = {{"sources", BSP_VERTICES, &sources, "count the paths from these vertices only",
                .given = &has_sources},
               {"samples", BSP_INT, &samples, "count the paths from this many random vertices only",
                .given = &has_samples, .min = 1, .max = INFINITY},
               {"seed", BSP_INT, &seed, "chooses the sample"}},
    .channels = {[PATHS] = {BSP_REAL, BSP_SUM, .direction = BSP_OUT},
                 [SHARES] = {BSP_REAL, BSP_SUM, .direction = BSP_IN},
                 [WIDE_PATHS] = {BSP_STRUCT, .direction = BSP_OUT, .size = sizeof(struct wide),
                                 .combine = add_wide},
                 [WIDE_SHARES] = {BSP_STRUCT, .direction = BSP_IN, .size = sizeof(struct wide),
                                  .combine = add_wide}},
    .aggregators = {[SOURCES] = {BSP_INT, BSP_SUM, .result = "sources"},
                    [NEXT_KEY] = {BSP_INT, BSP_MIN, .keep = true},
                    [DEEPEST] = {BSP_INT, BSP_MAX, .keep = true},
                    [NEAR_OVERFLOW] = {.type = BSP_INT, .combiner = BSP_OR}},
    .columns = {{"betweenness", BSP_REAL, .offset = offsetof(struct state, betweenness)}},
    .globals = &globals,
    .globals_size = sizeof globals,
    .setup = setup,
    .master = master,
};
