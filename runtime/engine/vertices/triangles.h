/* Finds each triangle of a simple undirected view once, at its middle corner in some order of the vertices.
 * That corner marks its neighbours above it, and looks for marks among those above each neighbour below it
 * (Schank and Wagner, "Finding, Counting and Listing All Triangles in Large Graphs", 2005). */
#ifndef ENGINE_VERTICES_TRIANGLES_H
#define ENGINE_VERTICES_TRIANGLES_H

#include "engine/team/team.h"
#include "exchange/network.h"
#include "graph/view.h"

/* It is told of some of an own vertex's triangles, on the thread that has found them. */
struct triangle_reader {
    void (*read)(void *context, int thread, slot_t slot, const bsp_common *found, size_t count);
    void *context;
};

/* Collective, on all OpenMP threads. */
void triangles_find(const struct graph *graph, const struct view *view, struct team *team,
                    struct network *network, struct triangle_reader reader);

#endif
