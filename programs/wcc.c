/* Weakly connected components, by hooking and pointer jumping (Shiloach and Vishkin, "An O(log n) parallel
 * connectivity algorithm", 1982) among the blocks that the engine has found connected (Yan, Cheng, Lu and Ng,
 * "Blogel", 2014). In each round every tree hooks to the least root beside it, and is flattened.
 * Cost: one superstep where the blocks are whole components. Otherwise O(log n) rounds, whatever the
 * diameter, each of four supersteps and its jumps, with at most one message on each edge. */
#include <bsprun.h>

enum { MERGING, COUNTING };
enum { NEW_ROOT, NEARBY_ROOT, HOOK, GRANDPARENT, MEMBERS };
enum { COMPONENTS, LARGEST, HOOKED };

struct state {
    bsp_id root;   /* of its tree, as the neighbours know it */
    bsp_id parent; /* of a root: where it has hooked, or itself */
};

static void count_component(bsp_vertex *v, int64_t size) {
    bsp_aggregate_int(v, COMPONENTS, 1);
    bsp_aggregate_int(v, LARGEST, size);
}

static void join_block(bsp_vertex *v, struct state *state) {
    bsp_block block = bsp_block_of(v);
    state->root = state->parent = block.leader;
    if (!block.closed) {
        bsp_broadcast_int(v, NEARBY_ROOT, state->root);
        return;
    }
    if (block.leader == bsp_self(v))
        count_component(v, block.size);
    bsp_retire(v);
}

static void jump(bsp_vertex *v, struct state *state, bsp_id ancestor) {
    if (ancestor < state->parent) {
        state->parent = ancestor;
        bsp_ask(v, GRANDPARENT, ancestor);
    }
}

/* The branches are a round's supersteps, in order. The last repeats until the old roots know the new. */
static void merge(bsp_vertex *v, struct state *state) {
    if (bsp_phase_step(v) == 0) {
        bsp_ask(v, NEW_ROOT, state->root);
    } else if (bsp_message_int(v, NEW_ROOT) < state->root) {
        state->root = bsp_message_int(v, NEW_ROOT);
        bsp_broadcast_int(v, NEARBY_ROOT, state->root);
    } else if (bsp_message_int(v, NEARBY_ROOT) < state->root) {
        bsp_send_int(v, HOOK, state->root, bsp_message_int(v, NEARBY_ROOT));
    } else if (bsp_received(v, HOOK)) {
        bsp_aggregate_int(v, HOOKED, 1);
        jump(v, state, bsp_message_int(v, HOOK));
    } else {
        jump(v, state, bsp_message_int(v, GRANDPARENT));
    }
}

static void count(bsp_vertex *v, const struct state *state) {
    bsp_block block = bsp_block_of(v);
    if (bsp_phase_step(v) > 0)
        count_component(v, bsp_message_int(v, MEMBERS));
    else if (block.leader == bsp_self(v))
        bsp_send_int(v, MEMBERS, state->root, block.size);
}

static void compute(bsp_vertex *v, struct state *state) {
    bsp_halt(v);
    if (bsp_superstep(v) == 0)
        join_block(v, state);
    else if (bsp_phase(v) == MERGING)
        merge(v, state);
    else
        count(v, state);
}

/* A run that is quiet at once had only closed blocks. */
static void master(bsp_master *m) {
    if (!m->quiet || m->superstep == 0 || m->phase == COUNTING)
        return;
    bsp_begin_phase(m, m->totals[HOOKED].integer ? MERGING : COUNTING);
    m->totals[HOOKED].integer = 0;
}

BSP_PROGRAM(struct state, compute) = {
    .about = "Weakly connected components, each named by its least id",
    .view = BSP_UNDIRECTED | BSP_BLOCKS,
    .channels = {[NEW_ROOT] = {BSP_VERTEX, BSP_MIN, .lookup = true, .offset = offsetof(struct state, parent)},
                 [NEARBY_ROOT] = {.type = BSP_VERTEX, .combiner = BSP_MIN},
                 [HOOK] = {.type = BSP_VERTEX, .combiner = BSP_MIN},
                 [GRANDPARENT] = {BSP_VERTEX, BSP_MIN, .lookup = true,
                                  .offset = offsetof(struct state, parent)},
                 [MEMBERS] = {.type = BSP_INT, .combiner = BSP_SUM}},
    .aggregators = {[COMPONENTS] = {BSP_INT, BSP_SUM, .result = "components"},
                    [LARGEST] = {BSP_INT, BSP_MAX, .result = "largest"},
                    [HOOKED] = {BSP_INT, BSP_SUM, .keep = true}},
    .columns = {{"component", BSP_VERTEX, .offset = offsetof(struct state, root)}},
    .master = master,
};
