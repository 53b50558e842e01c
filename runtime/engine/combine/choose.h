/* Which kernels serve a channel. */
#ifndef ENGINE_COMBINE_CHOOSE_H
#define ENGINE_COMBINE_CHOOSE_H

#include "engine/combine/kernels.h"

/* Also sets how its mailbox combines. `weights` is the graph in the view, or NULL if its arcs have none.
 * `fold` is as in struct combining. */
const struct kernels *choose_kernels(const bsp_channel *declared, const bsp_graph *weights, bsp_fold_ *fold,
                                     struct combining *combining);

#endif
