/* The minimum spanning forest, by Boruvka's method (1926) with pointer jumping (Chung and Condon, "Parallel
 * Implementation of Boruvka's Minimum Spanning Tree Algorithm", 1996). In each round every tree hooks along
 * its lightest outgoing edge. Edges are ordered by (weight, lesser id, greater id), so the forest is unique.
 * Cost: at most log n rounds, each of six supersteps and its jumps, with one message each way on the edges
 * of those vertices that still border on another tree. */
#include <bsprun.h>

enum { ASKING_ROOT, ANNOUNCING, PROPOSING, HOOKING, BREAKING_PAIRS }; /* a round's supersteps; jumps follow */
enum { ROOT, NEIGHBORS, PROPOSALS };
enum { TREES, EDGES, WEIGHT };

struct edge {
    bsp_id source, target;
    double weight;
};

struct neighbor {
    double weight; /* the edge adds its own */
    bsp_id id, root;
};

struct proposal {
    struct edge edge;
    bsp_id far_root;
};

struct state {
    bsp_id root;
    struct edge hook;
};

static bool is_lighter(const struct edge *a, const struct edge *b) {
    if (a->weight != b->weight)
        return a->weight < b->weight;
    return a->source != b->source ? a->source < b->source : a->target < b->target;
}

static void keep_lighter(void *into, const void *message) {
    struct proposal *best = into;
    const struct proposal *other = message;
    if (is_lighter(&other->edge, &best->edge))
        *best = *other;
}

/* A vertex with no neighbour in another tree never has one again, and only a root is needed after that. */
static void propose(bsp_vertex *v, const struct state *state) {
    size_t count;
    const struct neighbor *neighbors = bsp_inbox(v, NEIGHBORS, struct neighbor, &count), *best = NULL;
    for (const struct neighbor *next = neighbors; count > 0; next++, count--)
        if (next->root != state->root &&
            (!best || next->weight < best->weight || (next->weight == best->weight && next->id < best->id)))
            best = next;
    bsp_id self = bsp_self(v);
    if (best) {
        struct proposal proposal = {
            {self < best->id ? self : best->id, self < best->id ? best->id : self, best->weight}, best->root};
        bsp_send_struct(v, PROPOSALS, state->root, &proposal);
    } else if (state->root != self) {
        bsp_retire(v);
    }
}

static void follow(bsp_vertex *v, struct state *state, bsp_id ancestor) {
    state->root = ancestor;
    bsp_ask(v, ROOT, ancestor);
}

static void hook(bsp_vertex *v, struct state *state) {
    const struct proposal *best = bsp_message_struct(v, PROPOSALS, struct proposal);
    if (best) {
        state->hook = best->edge;
        follow(v, state, best->far_root);
    }
}

/* Two trees that chose each other chose the same edge. The lesser stays a root, and the other reports it. */
static void break_pair(bsp_vertex *v, struct state *state) {
    if (bsp_message_int(v, ROOT) == bsp_self(v) && bsp_self(v) < state->root) {
        state->root = bsp_self(v);
        return;
    }
    bsp_emit(v, &state->hook);
    bsp_aggregate_int(v, EDGES, 1);
    bsp_aggregate_real(v, WEIGHT, state->hook.weight);
    follow(v, state, state->root);
}

static void announce(bsp_vertex *v, struct state *state) {
    if (bsp_received(v, ROOT))
        state->root = bsp_message_int(v, ROOT);
    struct neighbor self = {0, bsp_self(v), state->root};
    bsp_broadcast_struct(v, NEIGHBORS, &self);
}

static void compute(bsp_vertex *v, struct state *state) {
    if (bsp_phase_step(v) >= PROPOSING)
        bsp_halt(v);
    switch (bsp_phase_step(v)) {
    case ASKING_ROOT:
        if (bsp_superstep(v) == 0)
            state->root = bsp_self(v);
        else
            bsp_ask(v, ROOT, state->root);
        break;
    case ANNOUNCING:
        announce(v, state);
        break;
    case PROPOSING:
        propose(v, state);
        break;
    case HOOKING:
        hook(v, state);
        break;
    case BREAKING_PAIRS:
        break_pair(v, state);
        break;
    default:
        if (bsp_message_int(v, ROOT) != state->root)
            follow(v, state, bsp_message_int(v, ROOT));
    }
}

/* A round that falls quiet before any tree has hooked is the last. */
static void master(bsp_master *m) {
    m->totals[TREES].integer = m->graph->vertices - m->totals[EDGES].integer;
    if (m->quiet && m->phase_step > HOOKING)
        bsp_begin_phase(m, m->phase + 1);
}

BSP_PROGRAM(struct state, compute) = {
    .about = "The minimum spanning forest, as a table of edges",
    .view = BSP_UNDIRECTED | BSP_SIMPLE | BSP_WEIGHTED,
    .channels = {[ROOT] = {BSP_VERTEX, BSP_MIN, .lookup = true, .offset = offsetof(struct state, root)},
                 [NEIGHBORS] = {BSP_STRUCT, BSP_UNORDERED, .weight = BSP_ADD_WEIGHT,
                                .size = sizeof(struct neighbor)},
                 [PROPOSALS] = {BSP_STRUCT, .size = sizeof(struct proposal), .combine = keep_lighter}},
    .aggregators = {[TREES] = {BSP_INT, BSP_SUM, .result = "trees"},
                    [EDGES] = {BSP_INT, BSP_SUM, .result = "edges"},
                    [WEIGHT] = {BSP_REAL, BSP_SUM, .result = "weight"}},
    .columns = {{"source", BSP_VERTEX, .offset = offsetof(struct edge, source)},
                {"target", BSP_VERTEX, .offset = offsetof(struct edge, target)},
                {"weight", BSP_REAL, .offset = offsetof(struct edge, weight)}},
    .row_size = sizeof(struct edge),
    .master = master,
};
