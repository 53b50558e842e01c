/* Numbers all ranks' vertices in the order of a key, by a sample sort. */
#ifndef ENGINE_VERTICES_ENUMERATE_H
#define ENGINE_VERTICES_ENUMERATE_H

#include "graph/graph.h"

/* Collective: replaces each own vertex's key, an int64_t, by its place. Equal keys go by id. */
void enumerate_keys(const struct graph *graph, char *first_key, size_t stride, struct transfer *transfer);

#endif
