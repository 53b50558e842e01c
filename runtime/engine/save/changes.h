/* Applies the changes to the graph that vertices have asked for: the run is put into a snapshot, the graph is
 * built anew, and the run is put back. */
#ifndef ENGINE_SAVE_CHANGES_H
#define ENGINE_SAVE_CHANGES_H

#include "engine/save/changed_graph.h"

/* Collective. `changes` holds this rank's, each a struct change, and is used up. The instance is replaced. */
void changes_apply(struct buffer *changes, struct changed_graph *changed, struct instance *instance);

#endif
