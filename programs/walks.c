/* Random walks from each vertex along out-edges, as embeddings are trained on (Perozzi, Al-Rfou and Skiena,
 * "DeepWalk: Online Learning of Social Representations", 2014). A walk stays with the vertex that began it,
 * which draws a neighbour of its last step.
 * Cost: a superstep for each step of a vertex's walks, with one question from each vertex. */
#include <bsprun.h>

enum { NEXT };
enum { WALKS };

struct walk {
    int64_t vertices;
    bsp_id step[];
};

static int64_t length = 20, walks = 1, seed = 1, width;
static bool weighted;

/* Each phase takes one walk from every vertex. */
static void compute(bsp_vertex *v, struct walk *walk) {
    int64_t step = bsp_phase_step(v);
    const bsp_id *next = step == 0 ? &(bsp_id){bsp_self(v)} : bsp_drawn_neighbor(v, NEXT);
    if (next)
        walk->step[step] = *next;
    if (next && step < length) {
        bsp_draw_neighbor(v, NEXT, *next, bsp_random(seed, bsp_self(v), bsp_superstep(v)));
        return;
    }
    walk->vertices = next ? step + 1 : step;
    bsp_emit(v, walk);
    bsp_aggregate_int(v, WALKS, 1);
    bsp_halt(v);
}

static int64_t vertices_in(const void *row) {
    return ((const struct walk *)row)->vertices;
}

static void setup(bsp_master *m) {
    width = length + 1;
    m->program->state_size = sizeof(struct walk) + (size_t)width * sizeof(bsp_id);
    if (weighted) {
        m->program->view = BSP_NONNEGATIVE;
        m->program->channels[NEXT].weight = BSP_MULTIPLY_WEIGHT;
    }
}

static void master(bsp_master *m) {
    if (m->quiet && m->phase + 1 < walks)
        bsp_begin_phase(m, m->phase + 1);
}

BSP_PROGRAM(struct walk, compute) = {
    .about = "Random walks from each vertex",
    .params = {BSP_PARAM(length, "the edges of a walk", .min = 0, .max = 65535),
               BSP_PARAM(walks, "how many from each vertex", .min = 1, .max = INFINITY),
               BSP_PARAM(weighted, "follow edges in proportion to their weights"),
               BSP_PARAM(seed, "chooses the walks")},
    .channels = {[NEXT] = {.type = BSP_DRAWS}},
    .aggregators = {[WALKS] = {BSP_INT, BSP_SUM, .result = "walks"}},
    .columns = {BSP_VERTEX_COLUMN(struct walk, step, .width = &width, .length = vertices_in)},
    .row_size = sizeof(struct walk),
    .setup = setup,
    .master = master,
    .pure_master = true,
};
