/* Combines messages without a payload: a pull stops at the first neighbour that sent one. */
#ifndef ENGINE_COMBINE_SIGNALS_H
#define ENGINE_COMBINE_SIGNALS_H

#include "engine/combine/kernels.h"

extern const struct kernels signal_kernels;

#endif
