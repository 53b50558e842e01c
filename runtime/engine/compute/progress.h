/* Where a run stands. It is the same on every rank, and checkpoints hold these bytes. */
#ifndef ENGINE_COMPUTE_PROGRESS_H
#define ENGINE_COMPUTE_PROGRESS_H

#include <bsprun.h>

struct progress {
    int64_t superstep; /* -1 before the first */
    int64_t phase, phase_start;
    int64_t priority;
    int64_t counted; /* the supersteps in which any vertex ran */
    int64_t changed; /* whether the graph is no longer the dataset's */
    bsp_number totals[BSP_MAX_DECLARED];
};

#endif
