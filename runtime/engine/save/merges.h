/* Applies the merges that vertices have asked for, and so contracts the graph. */
#ifndef ENGINE_SAVE_MERGES_H
#define ENGINE_SAVE_MERGES_H

#include "engine/save/changed_graph.h"
#include "graph/shrink/roots.h"

/* Collective: it replaces the instance. The pointers have been followed to their roots, and are used up.
 * `merged` flags the own vertices that are no roots. */
void merges_apply(struct pointers *pointers, const uint8_t *merged, struct changed_graph *changed,
                  struct instance *instance);

#endif
