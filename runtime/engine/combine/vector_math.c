#include "engine/combine/vector_math.h"

#include "engine/combine/lanes.h"

ALWAYS_INLINE void add(char *into, const char *vector, size_t size, bool single) {
    size_t at = 0;
    for (; at + sizeof(lanes) <= size; at += sizeof(lanes))
        lanes_add((lanes *)(into + at), (const lanes *)(vector + at), single, false, 1);
    for (; at < size; at += item_size(single))
        item_add(into + at, vector + at, single, 1);
}

FOR_EACH_CPU static void add_either(void *into, const void *vector, size_t size, bool single) {
    if (single)
        add(into, vector, size, true);
    else
        add(into, vector, size, false);
}

void vector_add_floats(void *into, const void *vector, size_t size) {
    add_either(into, vector, size, true);
}

void vector_add_reals(void *into, const void *vector, size_t size) {
    add_either(into, vector, size, false);
}

void vector_scale(void *vector, size_t size, bool single, double factor) {
#pragma omp simd
    for (size_t i = 0; i < (single ? size / sizeof(float) : 0); i++)
        ((float *)vector)[i] *= (float)factor;
#pragma omp simd
    for (size_t i = 0; i < (single ? 0 : size / sizeof(double)); i++)
        ((double *)vector)[i] *= factor;
}
