/* Combines numbers under BSP_SUM, BSP_MIN, BSP_MAX and BSP_OR. */
#ifndef ENGINE_COMBINE_NUMBERS_H
#define ENGINE_COMBINE_NUMBERS_H

#include "engine/combine/kernels.h"

/* The type must have that combiner. Weighted, which is for reals, a sum multiplies by the weight, and the
 * others add it; no weight may then be beyond half of the greatest finite number of the type. */
const struct kernels *number_kernels(bsp_type type, bsp_combiner how, bool weighted);

#endif
