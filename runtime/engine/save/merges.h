/* Applies the merges that vertices have asked for, and so contracts the graph. */
#ifndef ENGINE_SAVE_MERGES_H
#define ENGINE_SAVE_MERGES_H

#include "engine/save/changed_graph.h"
#include "graph/roots.h"

/* Collective. `into` is as the ids of roots_find, and is used up. The instance is replaced, unless the search
 * has failed on some rank. */
struct root_search merges_apply(bsp_id *into, struct changed_graph *changed, struct instance *instance);

#endif
