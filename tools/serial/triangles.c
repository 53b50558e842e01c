/* Triangles by merging sorted lists: each is found once, at its greatest corner. */
#include "base/memory.h"
#include "serial/serial.h"

/* For each vertex, the sum over its triangles of the side across from it: 1, or that side's weight. */
static int64_t *count_links(const struct arcs *g, slot_t count, bool weighted) {
    int64_t *links = NEW_ZEROED(int64_t, count);
    for (slot_t u = 0; u < count; u++) {
        for (int64_t uv = g->offsets[u]; uv < g->offsets[u + 1] && g->targets[uv] < u; uv++) {
            slot_t v = g->targets[uv];
            for (int64_t uw = g->offsets[u], vw = g->offsets[v]; uw < uv && vw < g->offsets[v + 1];) {
                slot_t w = g->targets[uw], other = g->targets[vw];
                if (w == other) {
                    links[u] += weighted ? (int64_t)g->weights[vw] : 1;
                    links[v] += weighted ? (int64_t)g->weights[uw] : 1;
                    links[w] += weighted ? (int64_t)g->weights[uv] : 1;
                }
                uw += w <= other;
                vw += other <= w;
            }
        }
    }
    return links;
}

void serial_triangles(const struct serial *s) {
    struct arcs simple = serial_simple_graph(s->graph);
    int64_t *triangles = count_links(&simple, s->graph->owned, false), corners = 0;
    for (slot_t v = 0; v < s->graph->owned; v++)
        corners += triangles[v];
    serial_result(s, "triangles")->integer = corners / 3;
    serial_column(s, "triangles", triangles);
    arcs_free(&simple);
}

void serial_clustering(const struct serial *s) {
    slot_t count = s->graph->owned;
    struct arcs simple = serial_simple_graph(s->graph);
    int64_t *links = count_links(&simple, count, s->graph->directed);
    double *clustering = NEW(double, count), sum = 0;
    for (slot_t v = 0; v < count; v++) {
        double degree = (double)arcs_degree(&simple, v);
        clustering[v] =
            links[v] ? (s->graph->directed ? 1 : 2) * (double)links[v] / (degree * (degree - 1)) : 0;
        sum += clustering[v];
    }
    serial_result(s, "average")->real = sum / count;
    serial_column(s, "clustering", clustering);
    memory_free(links);
    arcs_free(&simple);
}
