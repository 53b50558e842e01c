/* Changes the graph in every way, with state on its edges, a buffer, a sleeper and messages on their way. */
#include <bsprun.h>

enum { COUNTS, GIFTS };
enum { LAST_STEP = 6, NEWCOMERS = 1000 };

struct state {
    int64_t turns, mail, edge_sum, buffered;
};

static bool undirected;

static void change(bsp_vertex *v, bsp_edge_list edges) {
    bsp_id id = bsp_self(v);
    if (edges.count && id % 3 == 0)
        bsp_remove_edge(v, edges.neighbors[0]);
    if (edges.count && id % 6 == 0)
        bsp_add_edge(v, id, edges.neighbors[0], 9);
    if (id % 7 == 0)
        bsp_remove_self(v);
    if (id % 5 == 0)
        bsp_add_edge(v, NEWCOMERS + id % 4, id, 2);
    if (id % 11 == 0)
        bsp_add_vertex(v, 2 * (bsp_id)NEWCOMERS + id);
}

static void compute(bsp_vertex *v, struct state *state) {
    int64_t step = bsp_superstep(v);
    state->turns++;
    state->mail += bsp_message_int(v, COUNTS) + bsp_message_int(v, GIFTS);
    size_t size;
    bsp_buffer(v, &size);
    int64_t *steps = bsp_resize_buffer(v, size + sizeof *steps);
    steps[size / sizeof *steps] = step;
    state->buffered = state->edge_sum = 0;
    for (size_t i = 0; i <= size / sizeof *steps; i++)
        state->buffered += steps[i];
    bsp_edge_list edges = bsp_edges(v, BSP_OUT);
    for (size_t i = 0; i < edges.count; i++)
        state->edge_sum += ++((int32_t *)edges.states)[i] * (edges.neighbors[i] + (int64_t)edges.weights[i]);
    if (step == 1 || step == 3) {
        change(v, edges);
        bsp_broadcast_int(v, COUNTS, 1);
        if (edges.count)
            bsp_send_int(v, GIFTS, edges.neighbors[edges.count - 1], 100);
    }
    if (step == LAST_STEP)
        bsp_halt(v);
    else if (bsp_self(v) % 4 == 1 && step != 0)
        bsp_sleep_until(v, LAST_STEP);
}

static void setup(bsp_master *m) {
    m->program->view |= undirected ? BSP_UNDIRECTED : 0;
}

BSP_PROGRAM(struct state, compute) = {
    .view = BSP_SIMPLE | BSP_WEIGHTED,
    .params = {{"undirected", BSP_BOOL, &undirected}},
    .channels = {[COUNTS] = {BSP_INT, BSP_SUM}, [GIFTS] = {BSP_INT32, BSP_SUM}},
    .columns = {{"turns", BSP_INT, offsetof(struct state, turns)},
                {"mail", BSP_INT, offsetof(struct state, mail)},
                {"edge_sum", BSP_INT, offsetof(struct state, edge_sum)},
                {"buffered", BSP_INT, offsetof(struct state, buffered)}},
    .edge_size = sizeof(int32_t),
    .setup = setup,
};
