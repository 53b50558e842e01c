/* How far compressed input may expand. */
#ifndef BASE_EXPANSION_H
#define BASE_EXPANSION_H

#include <stdbool.h>
#include <stdint.h>

/* Past this size, by no more than this factor. Edge lists reach about 50. */
enum { UNCHECKED_EXPANSION = 32 << 20, GREATEST_EXPANSION = 500 };

static inline bool expands_too_far(int64_t expanded, int64_t stored) {
    return expanded > UNCHECKED_EXPANSION && expanded / GREATEST_EXPANSION > stored;
}

#endif
