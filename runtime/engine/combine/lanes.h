/* One register's share of a vector: eight floats if it is `single`, or else four doubles. That flag, and
 * `weighted`, are constants wherever these are inlined. Private to this folder. */
#ifndef ENGINE_COMBINE_LANES_H
#define ENGINE_COMBINE_LANES_H

#include "base/cpu.h"

#include <stdbool.h>
#include <stddef.h>

typedef float lanes __attribute__((vector_size(32), aligned(4), may_alias));
typedef double double_lanes __attribute__((vector_size(32), aligned(4), may_alias));

ALWAYS_INLINE void lanes_add(lanes *sum, const lanes *more, bool single, bool weighted, double weight) {
    if (single && weighted)
        *sum += *more * (float)weight;
    else if (single)
        *sum += *more;
    else if (weighted)
        *sum = (lanes)((double_lanes)*sum + (double_lanes)*more * weight);
    else
        *sum = (lanes)((double_lanes)*sum + (double_lanes)*more);
}

ALWAYS_INLINE size_t item_size(bool single) {
    return single ? sizeof(float) : sizeof(double);
}

/* The same for one item. */
ALWAYS_INLINE void item_add(void *sum, const void *more, bool single, double weight) {
    if (single)
        *(float *)sum += *(const float *)more * (float)weight;
    else
        *(double *)sum += *(const double *)more * weight;
}

#endif
