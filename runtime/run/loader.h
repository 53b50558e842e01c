/* From a job's dataset to this rank's part of the graph: read, partition, build. */
#ifndef RUN_LOADER_H
#define RUN_LOADER_H

#include "base/console.h"
#include "load/load.h"

/* Collective, on all OpenMP threads. One load serves any number of programs. Free it even if it fails. */
bool load_graph(struct load *load, const struct load_request *request, const struct ranks *ranks,
                struct console *console, struct fault *fault);

#endif
