/* Strongly connected components in three stages (Slota, Rajamanickam and Madduri, "BFS and Coloring-based
 * Parallel Algorithms for Strongly Connected Components and Related Problems", 2014). Vertices without an
 * in- or an out-edge are trimmed. A search forwards and backwards from a hub takes the giant component.
 * Then the least random key spreads both ways inside each class: a vertex that gets the same key from both
 * sides shares a component with the key's owner, and the others split into classes by their two keys
 * (Yan et al., "Pregel Algorithms for Graph Connectivity Problems with Performance Guarantees", 2014).
 * The splitting cuts a chain of k components in about log k rounds.
 * Cost: for each round, supersteps in proportion to the longest shortest path in a class, and an expected
 * O(log n) messages on each edge that is left. */
#include <bsprun.h>

enum {
    TRIMMING,
    CHOOSING_HUB,
    SEARCHING_DOWN,
    SEARCHING_UP,
    TAKING_GIANT,
    SPREADING_FIRST,
    NAMING,
    SPREADING
};
enum { LOST_IN, LOST_OUT, DOWN, UP, KEYS_DOWN, KEYS_UP, LEAST_MEMBER, MEMBERS, NAME, FIRST_DOWN, FIRST_UP };
enum { COMPONENTS, LARGEST, PLACED, HUB_SCORE, HUB, GIANT_NAME, GIANT_SIZE };

struct state {
    bsp_id component;
    int64_t class_id;
    int64_t key_above, key_below; /* the least among its ancestors, and its descendants, in its class */
    int32_t ins, outs;            /* its neighbours that are in no component yet */
    bool below_hub, in_giant;
};

struct keyed {
    int64_t class_id, key;
};

static struct { int64_t round; /* seeds the keys */ } globals;

static void count_component(bsp_vertex *v, int64_t size) {
    bsp_aggregate_int(v, COMPONENTS, 1);
    bsp_aggregate_int(v, LARGEST, size);
}

static void place(bsp_vertex *v, struct state *state, bsp_id component) {
    state->component = component;
    if (state->outs > 0)
        bsp_broadcast_int(v, LOST_IN, 1);
    if (state->ins > 0)
        bsp_broadcast_int(v, LOST_OUT, 1);
    bsp_aggregate_int(v, PLACED, 1);
    bsp_retire(v);
}

static void trim(bsp_vertex *v, struct state *state) {
    if (bsp_superstep(v) == 0) {
        state->ins = (int32_t)bsp_in_degree(v);
        state->outs = (int32_t)bsp_degree(v);
    }
    state->ins -= (int32_t)bsp_message_int(v, LOST_IN);
    state->outs -= (int32_t)bsp_message_int(v, LOST_OUT);
    if (state->ins == 0 || state->outs == 0) {
        count_component(v, 1);
        place(v, state, bsp_self(v));
    }
}

/* ---- The giant component ---- */

static void choose_hub(bsp_vertex *v, const struct state *state) {
    int64_t score = (int64_t)state->ins * state->outs;
    if (bsp_phase_step(v) == 0) {
        bsp_aggregate_int(v, HUB_SCORE, score);
        bsp_sleep_until(v, bsp_superstep(v) + 1);
    } else if (score == bsp_total_int(v, HUB_SCORE)) {
        bsp_aggregate_int(v, HUB, bsp_self(v));
    }
}

/* Whether the search from the hub has now come to this vertex, which then passes it on. */
static bool search(bsp_vertex *v, int channel) {
    if (bsp_phase_step(v) == 0 && bsp_self(v) != bsp_total_int(v, HUB))
        return false;
    bsp_broadcast_signal(v, channel);
    bsp_ignore_messages(v);
    return true;
}

static void search_up(bsp_vertex *v, struct state *state) {
    if (!state->below_hub) {
        bsp_ignore_messages(v);
    } else if (search(v, UP)) {
        state->in_giant = true;
        bsp_aggregate_int(v, GIANT_NAME, bsp_self(v));
        bsp_aggregate_int(v, GIANT_SIZE, 1);
    }
}

static void take_giant(bsp_vertex *v, struct state *state) {
    if (!state->in_giant) {
        trim(v, state);
        return;
    }
    place(v, state, bsp_total_int(v, GIANT_NAME));
    if (state->component == bsp_self(v))
        count_component(v, bsp_total_int(v, GIANT_SIZE));
}

/* ---- The rest ---- */

static void spread(bsp_vertex *v, int channel, int64_t class_id, int64_t *key) {
    bool first = bsp_phase_step(v) == 0;
    struct keyed least = {class_id, first ? bsp_shuffle(globals.round, bsp_self(v)) : *key};
    size_t count;
    const struct keyed *heard = bsp_inbox(v, channel, struct keyed, &count);
    for (size_t i = 0; i < count; i++)
        if (heard[i].class_id == class_id && heard[i].key < least.key)
            least.key = heard[i].key;
    if (first || least.key < *key)
        bsp_broadcast_struct(v, channel, &least);
    *key = least.key;
}

/* In the first round there is one class, so the keys can be combined on their way. */
static void spread_first(bsp_vertex *v, int channel, int64_t *key) {
    bool first = bsp_phase_step(v) == 0;
    int64_t least = first ? bsp_shuffle(0, bsp_self(v)) : bsp_message_int(v, channel);
    if (first || least < *key)
        bsp_broadcast_int(v, channel, *key = least);
}

/* The members of a component that was found tell the key's owner of themselves, and ask it for the name. */
static void name(bsp_vertex *v, struct state *state) {
    bsp_id owner = bsp_unshuffle(globals.round, state->key_above);
    if (state->key_above != state->key_below) {
        /* Two classes that hash alike are merely searched together. */
        if (bsp_phase_step(v) == 0)
            state->class_id = bsp_shuffle(state->key_above, state->key_below);
        trim(v, state);
    } else if (bsp_phase_step(v) == 0) {
        bsp_send_int(v, LEAST_MEMBER, owner, bsp_self(v));
        bsp_send_int(v, MEMBERS, owner, 1);
        bsp_sleep_until(v, bsp_superstep(v) + 1);
    } else if (bsp_phase_step(v) == 1) {
        if (owner == bsp_self(v)) {
            state->component = bsp_message_int(v, LEAST_MEMBER);
            count_component(v, bsp_message_int(v, MEMBERS));
        }
        bsp_ask(v, NAME, owner);
    } else {
        place(v, state, bsp_message_int(v, NAME));
    }
}

static void compute(bsp_vertex *v, struct state *state) {
    bsp_halt(v);
    switch (bsp_phase(v)) {
    case TRIMMING:
        trim(v, state);
        break;
    case CHOOSING_HUB:
        choose_hub(v, state);
        break;
    case SEARCHING_DOWN:
        state->below_hub = search(v, DOWN);
        break;
    case SEARCHING_UP:
        search_up(v, state);
        break;
    case TAKING_GIANT:
        take_giant(v, state);
        break;
    case SPREADING_FIRST:
        spread_first(v, FIRST_DOWN, &state->key_above);
        spread_first(v, FIRST_UP, &state->key_below);
        break;
    case SPREADING:
        spread(v, KEYS_DOWN, state->class_id, &state->key_above);
        spread(v, KEYS_UP, state->class_id, &state->key_below);
        break;
    default:
        name(v, state);
    }
}

static void master(bsp_master *m) {
    if (!m->quiet || m->totals[PLACED].integer == m->graph->vertices)
        return;
    globals.round += m->phase == NAMING;
    bsp_begin_phase(m, m->phase == SPREADING ? NAMING : m->phase + 1);
}

BSP_PROGRAM(struct state, compute) = {
    .about = "Strongly connected components, each named by its least id",
    .view = BSP_SIMPLE,
    .channels = {[LOST_IN] = {BSP_INT32, BSP_SUM, .direction = BSP_OUT},
                 [LOST_OUT] = {BSP_INT32, BSP_SUM, .direction = BSP_IN},
                 [DOWN] = {BSP_SIGNAL, .direction = BSP_OUT},
                 [UP] = {BSP_SIGNAL, .direction = BSP_IN},
                 [KEYS_DOWN] = {BSP_STRUCT, BSP_UNORDERED, BSP_OUT, .size = sizeof(struct keyed)},
                 [KEYS_UP] = {BSP_STRUCT, BSP_UNORDERED, BSP_IN, .size = sizeof(struct keyed)},
                 [LEAST_MEMBER] = {.type = BSP_VERTEX, .combiner = BSP_MIN},
                 [MEMBERS] = {.type = BSP_INT, .combiner = BSP_SUM},
                 [NAME] = {BSP_VERTEX, BSP_MIN, .lookup = true, .offset = offsetof(struct state, component)},
                 [FIRST_DOWN] = {BSP_INT, BSP_MIN, BSP_OUT, .improving = true},
                 [FIRST_UP] = {BSP_INT, BSP_MIN, BSP_IN, .improving = true}},
    .aggregators = {[COMPONENTS] = {BSP_INT, BSP_SUM, .result = "components"},
                    [LARGEST] = {BSP_INT, BSP_MAX, .result = "largest"},
                    [PLACED] = {BSP_INT, BSP_SUM, .keep = true},
                    [HUB_SCORE] = {BSP_INT, BSP_MAX, .keep = true},
                    [HUB] = {BSP_VERTEX, BSP_MIN, .keep = true},
                    [GIANT_NAME] = {BSP_VERTEX, BSP_MIN, .keep = true},
                    [GIANT_SIZE] = {BSP_INT, BSP_SUM, .keep = true}},
    .columns = {BSP_VERTEX_COLUMN(struct state, component)},
    BSP_GLOBALS(globals),
    .master = master,
    .pure_master = true,
};
