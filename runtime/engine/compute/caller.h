/* Every call of a plugin names a batch. The engine's struct for whoever can call, a worker or the master,
 * starts with this one, so the batch leads to it. */
#ifndef ENGINE_COMPUTE_CALLER_H
#define ENGINE_COMPUTE_CALLER_H

#include "engine/compute/diagnostics.h"
#include "engine/results/result_lists.h"

/* The index with which the hooks call. */
#define NO_VERTEX UINT32_MAX

struct caller {
    bsp_batch_ batch;
    struct diagnostics *diagnostics;
    int thread;
    const struct program *program; /* NULL in `setup` */
    struct result_lists *lists;    /* for its items; NULL where another rank's master speaks for all */
};

#endif
