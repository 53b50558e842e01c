/* Lists each vertex's edges one way, with their weights and two inputs. It may first change the graph. */
#include <bsprun.h>

struct row {
    bsp_id vertex, neighbor;
    double weight;
    int64_t label;
    double values[];
};

static int64_t view, direction;
static bool changing;
static bsp_input values = {BSP_REAL, .edges = true, .vector = true, .may_lack = true},
                 label = {BSP_LABEL, "id", .may_lack = true};

static void change(bsp_vertex *v) {
    if (bsp_self(v) % 7 == 0)
        bsp_remove_self(v);
    else if (bsp_self(v) % 7 == 1)
        bsp_add_edge(v, bsp_self(v), -1, 1);
}

static void compute(bsp_vertex *v, int64_t *unused) {
    *unused = 0;
    if (changing && bsp_superstep(v) == 0) {
        change(v);
        return;
    }
    bsp_edge_list edges = bsp_edges(v, (bsp_direction)direction);
    const double *items = bsp_edge_reals(v, &values, (bsp_direction)direction);
    size_t width = (size_t)values.width;
    struct row *row = bsp_scratch(v, sizeof *row + width * sizeof *items);
    for (size_t i = 0; i < edges.count; i++) {
        *row = (struct row){bsp_self(v), edges.neighbors[i], edges.weights[i], bsp_input_int(v, &label)};
        memcpy(row->values, items + i * width, width * sizeof *items);
        bsp_emit(v, row);
    }
    bsp_halt(v);
}

static void setup(bsp_master *m) {
    m->program->view = (unsigned)view;
}

BSP_PROGRAM(int64_t, compute) = {
    .params = {BSP_PARAM(view, ""), BSP_PARAM(direction, ""), BSP_PARAM(changing, ""), BSP_PARAM(values, ""),
               BSP_PARAM(label, "")},
    .columns = {BSP_VERTEX_COLUMN(struct row, vertex), BSP_VERTEX_COLUMN(struct row, neighbor),
                BSP_COLUMN(struct row, weight), BSP_COLUMN(struct row, label),
                BSP_COLUMN(struct row, values, .width = &values.width)},
    .row_size = sizeof(struct row),
    .setup = setup,
};
