/* A graph as a program asks to see it. The slots stay; arcs are shared with the graph where they can be. */
#ifndef GRAPH_VIEW_H
#define GRAPH_VIEW_H

#include "graph/graph.h"
#include "program/program.h"

#include <bsprun.h>

struct view {
    struct arcs ways[3]; /* by bsp_direction */
    bool symmetric;      /* all three are the same */
    bsp_graph whole;
    struct arcs made[4]; /* what is not the graph's */
    int made_count;
};

static inline bsp_direction direction_reversed(bsp_direction direction) {
    return direction == BSP_BOTH ? BSP_BOTH : direction == BSP_OUT ? BSP_IN : BSP_OUT;
}

/* The direction under which to keep what is made of a direction's arcs, so that equal ones share it. */
static inline bsp_direction view_way(const struct view *view, bsp_direction direction) {
    return view->symmetric ? BSP_OUT : direction;
}

/* Collective, on all OpenMP threads. `ways[BSP_BOTH]` of a directed view is there only if asked for. */
void view_make(struct view *view, const struct graph *graph, unsigned wishes, bool both,
               struct transfer *transfer);
void view_free(struct view *view);

#endif
