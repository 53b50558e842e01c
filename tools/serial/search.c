/* Breadth-first search with a queue. */
#include "base/memory.h"
#include "serial/serial.h"

/* Returns the depths. `queue` gets the vertices reached, in order, and `parents` is optional. */
static int64_t *search(const struct serial *s, slot_t *queue, size_t *reached, int64_t *parents) {
    const struct graph *graph = s->graph;
    const struct arcs *out = &graph->out;
    int64_t *depths = NEW(int64_t, graph->owned);
    for (slot_t v = 0; v < graph->owned; v++)
        depths[v] = BSP_INFINITE;
    size_t count = 1;
    queue[0] = graph_own_slot(graph, PARAM(s, bsp_id, "source"));
    depths[queue[0]] = 0;
    if (parents)
        parents[queue[0]] = graph->ids[queue[0]];
    for (size_t next = 0; next < count; next++) {
        slot_t v = queue[next];
        int64_t below = depths[v] + 1;
        for (int64_t arc = out->offsets[v], end = out->offsets[v + 1]; arc < end; arc++) {
            slot_t w = out->targets[arc];
            bool fresh = depths[w] == BSP_INFINITE;
            if (fresh) {
                depths[w] = below;
                queue[count++] = w;
            }
            if (parents && depths[w] == below && (fresh || graph->ids[v] < parents[w]))
                parents[w] = graph->ids[v];
        }
    }
    *reached = count;
    serial_result(s, "reached")->integer = (int64_t)count;
    return depths;
}

void serial_bfs(const struct serial *s) {
    slot_t *queue = NEW(slot_t, s->graph->owned);
    size_t reached;
    int64_t *parents = PARAM(s, bool, "parents") ? NEW_ZEROED(int64_t, s->graph->owned) : NULL,
            *depths = search(s, queue, &reached, parents);
    serial_result(s, "max_depth")->integer = depths[queue[reached - 1]];
    for (size_t i = 0, count = PARAM(s, bool, "arcs") ? reached : 0; i < count; i++)
        serial_result(s, "arcs")->integer += arcs_degree(&s->graph->out, queue[i]);
    serial_column(s, "depth", depths);
    if (parents)
        serial_column(s, "parent", parents);
    memory_free(queue);
}

void serial_search(const struct serial *s) {
    slot_t *queue = NEW(slot_t, s->graph->owned);
    size_t reached;
    serial_column(s, "depth", search(s, queue, &reached, NULL));
    double value = PARAM(s, double, "value");
    int64_t *occurrences = &serial_result(s, "occurrences")->integer;
    for (size_t i = 0; i < reached; i++)
        *occurrences += s->graph->values[queue[i]] == value;
    memory_free(queue);
}
