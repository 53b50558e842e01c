/* Combining into a pooled mailbox. It takes sends and answers; broadcasts need a dense one. */
#ifndef ENGINE_COMBINE_POOL_H
#define ENGINE_COMBINE_POOL_H

#include "engine/combine/kernels.h"

extern const struct kernels pool_kernels;

#endif
