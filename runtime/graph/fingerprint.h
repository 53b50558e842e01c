/* A number that tells one graph from another, and is the same at every layout. */
#ifndef GRAPH_FINGERPRINT_H
#define GRAPH_FINGERPRINT_H

#include "graph/graph.h"

/* Collective, on all OpenMP threads. `names` may be NULL. Checkpoints hold the result. */
uint64_t graph_fingerprint(const struct graph *graph, const struct names *names, bool with_weights,
                           bool with_values);

#endif
