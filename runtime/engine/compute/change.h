/* A change to the graph that a vertex has asked for. */
#ifndef ENGINE_COMPUTE_CHANGE_H
#define ENGINE_COMPUTE_CHANGE_H

#include <bsprun.h>

struct change {
    int64_t kind;          /* BSP_REMOVE_EDGE_ and its like */
    bsp_id source, target; /* of an edge; a vertex is the source */
    double weight;
};

#endif
