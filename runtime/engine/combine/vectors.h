/* Sums vectors whose width is known only at run time. */
#ifndef ENGINE_COMBINE_VECTORS_H
#define ENGINE_COMBINE_VECTORS_H

#include "engine/combine/kernels.h"

extern const struct kernels vector_kernels;

#endif
