/* Communities of high modularity (Traag, Waltman and van Eck, "From Louvain to Leiden: guaranteeing
 * well-connected communities", 2019). On each level, vertices move to the community that gains most. Each
 * community is then refined into connected parts, greedily, and the parts are the next level's vertices. When
 * nothing merges any more, those are the communities.
 * A random quarter of the vertices acts in each superstep, since neighbours that moved at once would swap for
 * ever. Degrees are summed as integers, called masses, so that no choice depends on the order of a sum.
 * Cost: a few dozen supersteps and a contraction for each level, on a graph that shrinks. */
#include <bsprun.h>

enum { MOVING, REFINING, SCORING };
enum { COMMUNITIES, PARTS };
enum { COUNT, MODULARITY, LEVELS, MASS, GAIN, MERGED, INSIDE, EXPECTED };

/* A round has a turn for each quarter. Moving ends with the first that adds less than one part in SETTLED to
 * the level's gain. */
enum { TURNS = 4, SETTLED = 64, MOST_ROUNDS = 20, MOST_ITERATIONS = 8 };

struct state {
    bsp_id community, part;
    int64_t mass;
    double loops;   /* their weight */
    uint64_t least; /* of the ids that it stands for, counted down from the greatest, so that 0 is none */
};

struct choice {
    const bsp_group *group;
    double gain;
};

static double resolution = 1;
static int64_t seed = 1, iterations;
static bool has_iterations;

static struct {
    double scale;  /* from weights to masses */
    double chance; /* times two masses: the weight that is to be expected between them */
    uint64_t salt; /* of this round */
    double gained; /* on this level */
    int64_t iterations;
} globals;

static int64_t mass_of(double weight) {
    return (int64_t)(weight * globals.scale);
}

static int64_t mass_of_edges(bsp_vertex *v) {
    const double *weights = bsp_weights(v);
    int64_t mass = 0;
    for (int64_t edge = 0, degree = bsp_degree(v); edge < degree; edge++)
        mass += mass_of(weights[edge]);
    return mass;
}

static bool has_turn(const bsp_vertex *v, bsp_id id) {
    return (uint64_t)id * globals.salt / (UINT64_MAX / TURNS + 1) == (uint64_t)bsp_phase_step(v) % TURNS;
}

/* The other group that would gain most by a vertex that pays this price for each mass. Ties go at random. */
static struct choice best_of(bsp_groups near, double price) {
    struct choice best = {near.own, -INFINITY};
    for (const bsp_group *other = near.others; other < near.others + near.count; other++) {
        double gain = other->weight - price * (double)other->mass;
        if (gain > best.gain || (gain == best.gain && (uint64_t)other->label * globals.salt <
                                                          (uint64_t)best.group->label * globals.salt))
            best = (struct choice){other, gain};
    }
    return best;
}

/* Alone, it would gain 0. */
static void move(bsp_vertex *v, struct state *state) {
    bsp_groups near = bsp_near_groups(v, COMMUNITIES);
    double price = globals.chance * (double)state->mass;
    double staying = near.own->weight - state->loops - price * (double)(near.own->mass - state->mass);
    struct choice best = best_of(near, price);
    double gain = (best.gain > 0 ? best.gain : 0) - staying;
    bsp_halt(v);
    if (gain <= 0)
        return;
    state->community = best.gain > 0 ? best.group->label : bsp_shuffle(bsp_superstep(v), bsp_self(v));
    bsp_move(v, COMMUNITIES, state->community, state->mass);
    bsp_aggregate_int(v, GAIN, gain * globals.scale < (double)state->mass ? mass_of(gain) : state->mass);
}

/* Only a vertex that is alone may leave, and none joins one that may be leaving, so parts stay connected. */
static void refine(bsp_vertex *v, struct state *state) {
    bsp_group own = bsp_own_group(v, PARTS);
    struct choice best = {&own, 0};
    if (own.members == 1)
        best = best_of(bsp_near_groups_within(v, PARTS, COMMUNITIES), globals.chance * (double)state->mass);
    if (best.gain > 0) {
        if (best.group->members == 1 && has_turn(v, best.group->label))
            return;
        state->part = best.group->label;
        bsp_join(v, PARTS, state->part, state->mass);
        bsp_aggregate_int(v, MERGED, 1);
    }
    bsp_halt(v);
}

static void carry_back(void *state, const void *group, bsp_id id) {
    (void)id;
    ((struct state *)state)->community = (bsp_id)(BSP_INFINITE - ((const struct state *)group)->least);
}

static void add_member(void *group, const void *member) {
    struct state *whole = group;
    const struct state *one = member;
    whole->community = one->community;
    whole->mass += one->mass;
    whole->least = one->least > whole->least ? one->least : whole->least;
}

/* A loop counts twice in a degree. */
static void weigh(bsp_vertex *v, struct state *state) {
    double loops = bsp_graph_of(v)->loops ? bsp_near_groups(v, COMMUNITIES).own->weight : 0;
    *state = (struct state){.community = bsp_self(v),
                            .mass = mass_of_edges(v) + mass_of(loops),
                            .loops = loops,
                            .least = BSP_INFINITE - (uint64_t)bsp_self(v)};
    bsp_aggregate_int(v, MASS, state->mass);
}

static void score(bsp_vertex *v, struct state *state) {
    double mass = (double)state->mass;
    bsp_aggregate_int(v, INSIDE, state->mass - mass_of_edges(v) + mass_of(state->loops));
    bsp_aggregate_int(v, EXPECTED, mass > 0 ? (int64_t)(mass * mass / (double)bsp_total_int(v, MASS)) : 0);
    carry_back(state, state, bsp_self(v));
}

static void compute(bsp_vertex *v, struct state *state) {
    if (bsp_phase_step(v) > 0) {
        if (has_turn(v, bsp_self(v)))
            bsp_phase(v) == MOVING ? move(v, state) : refine(v, state);
    } else if (bsp_phase(v) == MOVING) {
        if (bsp_superstep(v) == 0)
            weigh(v, state);
        bsp_join(v, COMMUNITIES, state->community, state->mass);
    } else if (bsp_phase(v) == REFINING) {
        state->part = bsp_self(v);
        bsp_join(v, PARTS, state->part, state->mass);
    } else {
        score(v, state);
    }
}

/* All masses together stay below 2^62. */
static void start(bsp_master *m) {
    double greatest = m->graph->greatest_weight > 0 ? m->graph->greatest_weight : 1;
    if (greatest < 1e-250 || greatest > 1e250)
        bsp_reject(m, "the greatest weight is %g; expected one from 1e-250 to 1e250", greatest);
    else
        globals.scale = ldexp(1, 60 - ilogb(greatest * ((double)m->graph->arcs + 1)));
    m->totals[LEVELS].integer = 1;
}

static bool has_settled(bsp_master *m) {
    if (m->phase_step % TURNS != 0)
        return false;
    double gain = (double)m->totals[GAIN].integer;
    m->totals[GAIN].integer = 0;
    globals.gained = m->phase_step == 0 ? 0 : globals.gained + gain;
    return gain * SETTLED < globals.gained || m->phase_step / TURNS == MOST_ROUNDS;
}

/* A second iteration tends to win a twentieth of what the modularity lacks of 1, and each later one less than
 * the one before it. So this leaves out those that are unlikely to add much more than 1%. */
static bool goes_on(double before, double now) {
    if (has_iterations)
        return globals.iterations < iterations;
    return globals.iterations == 1 ? now < 0.8 : now > 1.01 * before && globals.iterations < MOST_ITERATIONS;
}

static void end_iteration(bsp_master *m) {
    bsp_number *totals = m->totals;
    double before = totals[MODULARITY].real, mass = fmax((double)totals[MASS].integer, 1);
    totals[COUNT].integer = m->graph->vertices;
    totals[MODULARITY].real =
        (double)totals[INSIDE].integer / mass - resolution * ((double)totals[EXPECTED].integer / mass);
    globals.iterations++;
    if (totals[LEVELS].integer == 1 || !goes_on(before, totals[MODULARITY].real)) {
        bsp_stop(m);
        return;
    }
    totals[LEVELS].integer = 1;
    bsp_expand(m);
    bsp_begin_phase(m, MOVING);
}

static void master(bsp_master *m) {
    globals.chance = resolution / fmax((double)m->totals[MASS].integer, 1) / globals.scale;
    if (m->phase_step % TURNS == 0)
        globals.salt = (uint64_t)bsp_shuffle(seed, m->superstep) | 1;
    if (m->phase == MOVING && (has_settled(m) || m->quiet)) {
        bsp_begin_phase(m, REFINING);
    } else if (m->phase == REFINING && m->quiet && m->totals[MERGED].integer > 0) {
        m->totals[MERGED].integer = 0;
        m->totals[LEVELS].integer++;
        bsp_contract(m, offsetof(struct state, part));
        bsp_begin_phase(m, MOVING);
    } else if (m->phase == REFINING && m->quiet) {
        bsp_begin_phase(m, SCORING);
    } else if (m->phase == SCORING) {
        end_iteration(m);
    }
}

BSP_PROGRAM(struct state, compute) = {
    .about = "Communities by the Leiden method",
    .view = BSP_UNDIRECTED | BSP_NONNEGATIVE | BSP_ANY_ORDER,
    .params = {BSP_PARAM(resolution, "a greater one gives smaller communities", .min = 0, .max = 1e30),
               BSP_PARAM(seed, "chooses the vertices' turns, and breaks ties"),
               BSP_PARAM(
                   iterations,
                   "how often to run, each time from the communities found; without it, while that pays",
                   .given = &has_iterations, .min = 1, .max = INFINITY)},
    .channels = {[COMMUNITIES] = {.type = BSP_GROUPS, .combiner = BSP_SUM},
                 [PARTS] = {.type = BSP_GROUPS, .combiner = BSP_SUM}},
    .aggregators = {[COUNT] = {BSP_INT, BSP_SUM, .result = "communities"},
                    [MODULARITY] = {BSP_REAL, BSP_SUM, .result = "modularity"},
                    [LEVELS] = {BSP_INT, BSP_SUM, .result = "levels"},
                    [MASS] = {BSP_INT, BSP_SUM, .keep = true},
                    [GAIN] = {BSP_INT, BSP_SUM, .keep = true},
                    [MERGED] = {BSP_INT, BSP_SUM, .keep = true},
                    [INSIDE] = {.type = BSP_INT, .combiner = BSP_SUM},
                    [EXPECTED] = {.type = BSP_INT, .combiner = BSP_SUM}},
    .columns = {BSP_VERTEX_COLUMN(struct state, community)},
    BSP_GLOBALS(globals),
    .start = start,
    .master = master,
    .pure_master = true,
    .add_member = add_member,
    .carry_back = carry_back,
};
