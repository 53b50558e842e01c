/* Low-diameter decomposition by ball growing (Awerbuch, "Complexity of Network Synchronization", 1985):
 * a ball grows, level by level, until the edges that leave it are below beta times those inside. */
#include "base/memory.h"
#include "serial/serial.h"

/* A vertex is free, or has its place in the queue, where finished balls lie before the growing one. */
struct growing {
    struct arcs graph;
    slot_t *places, *queue;
    slot_t count;
    int64_t *depths;
};

/* Takes in the level from `level` to the queue's end, and queues the next. Returns the edges that leave. */
static int64_t take_level(struct growing *g, slot_t ball, slot_t level, int64_t depth, int64_t *inner_ends) {
    int64_t leaving = 0;
    slot_t end = g->count;
    for (slot_t place = level; place < end; place++) {
        slot_t v = g->queue[place];
        g->depths[v] = depth;
        for (int64_t arc = g->graph.offsets[v], last = g->graph.offsets[v + 1]; arc < last; arc++) {
            slot_t w = g->graph.targets[arc];
            if (g->places[w] == ID_ABSENT)
                g->queue[g->places[w] = g->count++] = w;
            slot_t there = g->places[w];
            leaving += there >= end;
            *inner_ends += (there >= ball && there < end) + (there >= ball && there < level);
        }
    }
    return leaving;
}

/* Returns the edges that it cuts. */
static int64_t grow_ball(struct growing *g, slot_t centre, double beta) {
    slot_t ball = g->count, level = ball;
    g->queue[g->places[centre] = g->count++] = centre;
    int64_t inner_ends = 0, leaving;
    for (int64_t depth = 0;; depth++) {
        slot_t next = g->count;
        leaving = take_level(g, ball, level, depth, &inner_ends);
        level = next;
        if (!leaving || (double)leaving < beta * (double)inner_ends / 2)
            break;
    }
    while (g->count > level)
        g->places[g->queue[--g->count]] = ID_ABSENT;
    return leaving;
}

void serial_ldd(const struct serial *s) {
    const struct graph *graph = s->graph;
    bool is_simple = !graph->directed && !graph->multiple && !graph->counts.loops;
    struct growing g = {is_simple ? graph->out : serial_simple_graph(graph), NEW(slot_t, graph->owned),
                        NEW(slot_t, graph->owned), 0, NEW(int64_t, graph->owned)};
    memset(g.places, UINT8_MAX, graph->owned * sizeof *g.places);
    int64_t *clusters = NEW(int64_t, graph->owned), balls = 0, cut = 0, radius = 0;
    double beta = PARAM(s, double, "beta");
    for (slot_t centre = 0; centre < graph->owned; centre++) {
        if (g.places[centre] != ID_ABSENT)
            continue;
        slot_t ball = g.count;
        cut += grow_ball(&g, centre, beta);
        balls++;
        radius = GREATER(radius, g.depths[g.queue[g.count - 1]]);
        for (; ball < g.count; ball++)
            clusters[g.queue[ball]] = graph->ids[centre];
    }
    serial_result(s, "clusters")->integer = balls;
    serial_result(s, "cut_edges")->integer = cut;
    serial_result(s, "max_radius")->integer = radius;
    serial_column(s, "cluster", clusters);
    serial_column(s, "depth", g.depths);
    memory_free(g.places);
    memory_free(g.queue);
    if (!is_simple)
        arcs_free(&g.graph);
}
