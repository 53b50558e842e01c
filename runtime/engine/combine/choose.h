/* Which kernels serve a channel. */
#ifndef ENGINE_COMBINE_CHOOSE_H
#define ENGINE_COMBINE_CHOOSE_H

#include "engine/combine/kernels.h"

/* Also sets how its mailbox combines. `has_weights` says whether the arcs have any. */
const struct kernels *choose_kernels(const bsp_channel *declared, bool has_weights,
                                     struct combining *combining);

#endif
