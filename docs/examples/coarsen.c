/* Groups on ever coarser levels: each vertex joins the least id among itself and its neighbours, and the
 * graph is contracted by that. In the end each first vertex learns its group, and how many are in it. */
#include <bsprun.h>

struct state {
    bsp_id group;
    int64_t members;
};

static int64_t levels = 2;

static void compute(bsp_vertex *v, struct state *state) {
    state->group = bsp_self(v);
    if (bsp_degree(v) > 0 && bsp_neighbor(v, 0) < state->group)
        state->group = bsp_neighbor(v, 0);
    if (bsp_superstep(v) == 0)
        state->members = 1;
}

static void add_member(void *group, const void *member) {
    ((struct state *)group)->members += ((const struct state *)member)->members;
}

static void carry_back(void *state, const void *group, bsp_id id) {
    *(struct state *)state = (struct state){id, ((const struct state *)group)->members};
}

static void master(bsp_master *m) {
    bsp_append_int(m, 0, m->superstep, m->graph->vertices);
    if (m->superstep < levels)
        bsp_contract(m, offsetof(struct state, group));
    else
        bsp_stop(m);
}

BSP_PROGRAM(struct state, compute) = {
    .about = "Groups of neighbours, of neighbouring groups, and so on",
    .view = BSP_UNDIRECTED,
    .params = {BSP_PARAM(levels, "how often to contract", .min = 1, .max = INFINITY)},
    .aggregators = {{BSP_LIST, .result = "vertices", .item = BSP_INT}},
    .columns = {BSP_VERTEX_COLUMN(struct state, group), BSP_COLUMN(struct state, members)},
    .master = master,
    .add_member = add_member,
    .carry_back = carry_back,
};
